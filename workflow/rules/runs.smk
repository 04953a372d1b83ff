# Named runs. Each is all of the paper's rules, as NAME__RULE, with their outputs under runs/NAME/.

import json

from common import records

# Beside run=NAME, a command may call the run's rules by their plain names instead.
USES_PLAIN_NAMES = PLAN.run and not set(command.WORDS).isdisjoint(targets.rule_names())

for run_name, run_settings in PLAN.runs.items():
    run_module = f"module_of_{run_name}"
    rule_prefix = "" if USES_PLAIN_NAMES else f"{run_name}__"

    module:
        name: run_module
        snakefile:
            "run.smk"
        config:
            run_settings | {"run": run_name, "lenders": ["."]}
        prefix:
            f"runs/{run_name}"

    use rule * from run_module as rule_prefix*


PLANNED_RUNS = {f"runs/{name}/settings.json" for name in PLAN.runs}
EARLIER_RUNS = {str(path) for path in Path("runs").glob("*/settings.json") if not IS_IMPORTED}
RUN_TARGETS = []
if PLAN.runs or (PLAN.builds_the_paper and not IS_IMPORTED and records.has_runs()):
    RUN_TARGETS = [*sorted(PLANNED_RUNS), "results/runs.csv", "results/runs.png"]


rule collect_runs:
    """Every run in runs/ beside the paper, those of earlier commands too."""
    input:
        sorted(PLANNED_RUNS | EARLIER_RUNS),
        "results/claims.csv" if PLAN.builds_the_paper or records.CLAIMS.exists() else [],
        sealed("collect_runs", check=lambda: records.comparison_is_current(PLAN.configured)),
    output:
        "results/runs.csv",
    log:
        "logs/collect_runs.log",
    threads: 1
    resources:
        **needs("small", minutes=5),
    params:
        code=code("runs/collect_runs"),
        paper=json.dumps(PLAN.configured),
    script:
        "../../scripts/runs/collect_runs.py"


rule plot_runs:
    input:
        sealed("plot_runs", runs="results/runs.csv", style=STYLE),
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
