# One named run, which runs.smk imports as a module.


include: "folder.smk"


rule save_settings:
    """Keep the run's settings, for a later command that gives only its name."""
    input:
        started,
    output:
        update("settings.json"),
    log:
        "logs/save_settings.log",
    threads: 1
    resources:
        **needs("small", minutes=5),
    params:
        **settings(*checked.PUBLISHED),
    script:
        "../../scripts/runs/save_settings.py"


rule gather_run:
    """Build every output of a named run."""
    input:
        whole_build,
        "settings.json",
    output:
        touch("results/run.ok"),
    localrule: True
