# One named run, which runs.smk imports as a module.

import json


include: "paper.smk"


rule gather_run:
    """Complete a run's folder with its settings, and the figures and tables that it shares."""
    input:
        sealed(
            "gather_run",
            check=lambda: targets.has_its_copies(FOLDER),
            published=targets.published(FOLDER),
            all=targets.of_the_paper(FOLDER),
        ),
    output:
        settings=update("settings.json"),
    log:
        "logs/gather_run.log",
    threads: 1
    resources:
        **needs("small", minutes=5),
    params:
        code=code("runs/gather_run"),
        published=targets.published(FOLDER),
        own=json.dumps({key: config[key] for key in checked.SCHEMA["properties"]}, indent=1),
    script:
        "../../scripts/runs/gather_run.py"


rule link_input:
    """Snakemake puts the prefix before a user's own data files too."""
    input:
        local("{path}"),
    output:
        "{path}",
    log:
        "logs/link_input/{path}.log",
    wildcard_constraints:
        path=targets.not_made(FOLDER),
    localrule: True
    shell:
        "ln --symbolic --relative --verbose {input:q} {output:q} > {log:q}"
