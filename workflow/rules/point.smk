# One folder of a scan, which scan.smk imports as a module.


include: "folder.smk"


rule measure_point:
    """Tabulate the claims that are not timings for one point of a scan, from its parts' folders."""
    input:
        **{name: local(path) for name, path in config["products"].items()},
    output:
        "results/point.csv",
    log:
        "logs/measure_point.log",
    threads: 1
    resources:
        **needs("small", minutes=5),
    params:
        **settings(*config["scanned"]),
        code=code("scan/measure_point"),
        scanned=config["scanned"],
    script:
        "../../scripts/scan/measure_point.py"
