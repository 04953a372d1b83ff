# A scan. Each point is all of the paper's rules, with their outputs under results/scan/.

EARLIER_POINTS = sorted({str(path) for path in Path("results/scan").glob("*")} - set(PLAN.points))
LENDERS = [".", *PLAN.points, *EARLIER_POINTS]

for point_number, (point_folder, point_settings) in enumerate(PLAN.points.items(), start=1):
    point_module, rule_prefix = f"module_of_point{point_number}", f"point{point_number}__"

    module:
        name: point_module
        snakefile:
            "point.smk"
        config:
            point_settings | {"scanned": PLAN.scanned, "lenders": LENDERS}
        prefix:
            point_folder

    use rule * from point_module as rule_prefix*


SCAN_TARGETS = ["results/scan.csv", "results/scan.png"] if PLAN.points else []
if PLAN.points:
    POINTS = [folder.maker("results/point.csv") for folder in steps.FOLDERS[-len(PLAN.points) :]]

    rule collect_scan:
        """A row for each point."""
        input:
            [f"{folder}/results/point.csv" for folder in PLAN.points],
            sealed("collect_scan", check=lambda: all(point.is_current for point in POINTS)),
        output:
            table="results/scan.csv",
            pages=[page("scan_table", "The scan"), "results/report/scan_table.md"],
        log:
            "logs/collect_scan.log",
        threads: 1
        resources:
            **needs("small", minutes=5),
        params:
            code=code("scan/collect_scan"),
            points=list(PLAN.points),
        script:
            "../../scripts/scan/collect_scan.py"

    rule plot_scan:
        input:
            sealed("plot_scan", scan="results/scan.csv", style=STYLE),
        output:
            shown("results/scan.png", "The scan"),
            "results/scan.pdf",
        log:
            "logs/plot_scan.log",
        threads: 1
        resources:
            **needs("small", minutes=5),
        params:
            code=code("scan/plot_scan"),
            scanned=list(PLAN.scanned),
        script:
            "../../scripts/scan/plot_scan.py"
