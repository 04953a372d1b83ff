# One point of a scan, which scan.smk imports as a module.


include: "run.smk"


rule measure_point:
    """The claims that are not timings."""
    input:
        sealed("measure_point", **UNTIMED_PRODUCTS),
    output:
        "results/point.csv",
    log:
        "logs/measure_point.log",
    threads: 1
    resources:
        **needs("small", minutes=5),
    params:
        code=code("scan/measure_point"),
        scanned=[[key, config[key]] for key in config["scanned"]],
    script:
        "../../scripts/scan/measure_point.py"
