# Named runs. Each is all of the paper's rules, as NAME__RULE, with their outputs under runs/NAME/.

import json
import sys

from common import records

for run_name, run_settings in PLAN.runs.items():
    run_module = f"module_of_{run_name}"
    rule_prefix = "" if targets.uses_plain_names(PLAN, sys.argv[1:]) else f"{run_name}__"

    module:
        name: run_module
        snakefile:
            "run.smk"
        config:
            run_settings | {"run": run_name}
        prefix:
            f"runs/{run_name}"

    use rule * from run_module as rule_prefix*


# The folders that are compared: those that this command builds, and those that earlier ones did.
BUILT_NOW = {f"runs/{name}/" for name in PLAN.runs} | ({""} if PLAN.builds_the_paper else set())
COMPARED = sorted(BUILT_NOW | set([] if IS_IMPORTED else records.folders_with_claims()))
EARLIER_MEASURES = [
    str(path)
    for folder in sorted(set(COMPARED) - BUILT_NOW)
    for path in sorted(Path(folder, "results/measures").glob("*.csv"))
]
RUN_TARGETS = [f"runs/{name}/results/run.ok" for name in PLAN.runs]
if not PLAN.points and (any(COMPARED) or records.COMPARISON.exists()):
    RUN_TARGETS += ["results/runs.csv", "results/runs.png"]


rule collect_runs:
    """Tabulate every run in runs/ beside the paper, including the runs of earlier commands."""
    input:
        expand("{folder}results/{name}.csv", folder=COMPARED, name=["claims", "provenance"]),
        measures=lambda wildcards: targets.measures(workflow.rules, BUILT_NOW) + EARLIER_MEASURES,
    output:
        "results/runs.csv",
    log:
        "logs/collect_runs.log",
    threads: 1
    resources:
        **needs("small", minutes=5),
    params:
        code=code("runs/collect_runs"),
        folders=COMPARED,
        paper=lambda wildcards: json.dumps(PLAN.configured),
    script:
        "../../scripts/runs/collect_runs.py"


rule plot_runs:
    input:
        runs="results/runs.csv",
        style=STYLE,
    output:
        shown("results/runs.png", "Named runs"),
        "results/runs.pdf",
    log:
        "logs/plot_runs.log",
    threads: 1
    resources:
        **needs("small", minutes=5),
    params:
        code=code("runs/plot_runs"),
    script:
        "../../scripts/runs/plot_runs.py"
