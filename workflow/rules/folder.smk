# The experiment in a folder of its own, as a named run or a scan has it.


include: "whole.smk"


FOLDER = rules.collect_claims.output.claims.removesuffix("results/claims.csv")


rule link_input:
    """Link a user's data file into the folder, since Snakemake puts the prefix before it too."""
    input:
        local("{path}"),
    output:
        "{path}",
    log:
        "logs/link_input/{path}.log",
    wildcard_constraints:
        path=targets.supplied_by_the_user(own_rules(), FOLDER),
    localrule: True
    shell:
        "ln --symbolic --relative --verbose {input:q} {output:q} > {log:q}"
