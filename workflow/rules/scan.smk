# A scan. Each of its folders is all of the paper's rules, with their outputs under results/scan/.
# A point has a folder, and reads each part of the paper from the folder that is named for the
# scanned settings that bear on that part. So points share a part by its path: see common/scopes.py.

SCAN_FOLDERS = dict(PLAN.points)
for point in PLAN.points.values():
    for part in scopes.PARTS:
        SCAN_FOLDERS.setdefault(part.folder(point, PLAN.scanned), point)

for point_number, (point_folder, point) in enumerate(SCAN_FOLDERS.items(), start=1):
    point_module, rule_prefix = f"module_of_point{point_number}", f"point{point_number}__"
    products = {
        name: f"{part.folder(point, PLAN.scanned)}/{path}"
        for part in scopes.PARTS
        for name, path in part.products.items()
    }

    module:
        name: point_module
        snakefile:
            "point.smk"
        config:
            point | {"scanned": list(PLAN.scanned), "products": products}
        prefix:
            point_folder

    use rule * from point_module as rule_prefix*


SCAN_TARGETS = ["results/scan.csv", "results/scan.png"] if PLAN.points else []
if PLAN.points:

    rule collect_scan:
        """Make a table with a row for each point of the scan."""
        input:
            points=[f"{folder}/results/point.csv" for folder in PLAN.points],
            measures=lambda wildcards: targets.measures(workflow.rules, PLAN.points),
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
            taken=["run", "changed", *checked.PUBLISHED],
            order=lambda wildcards: str(list(PLAN.points)),
        script:
            "../../scripts/scan/collect_scan.py"

    rule plot_scan:
        input:
            scan="results/scan.csv",
            style=STYLE,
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
            titles={
                key: checked.SCHEMA["properties"][key].get("title", key) for key in PLAN.scanned
            },
            scanned=list(PLAN.scanned),
        script:
            "../../scripts/scan/plot_scan.py"
