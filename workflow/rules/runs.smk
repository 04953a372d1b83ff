# Named runs. Each takes the paper's rules that its settings bear on, as NAME__RULE, and writes
# their outputs under runs/NAME/. For all else it reads the paper's products.

import json

PAPER_RULES = list(workflow.rules)
PAPER_TARGETS = runs.targets(PAPER_RULES)

for name, own in PLAN.runs.items():
    redone = runs.rules_to_redo(PAPER_RULES, PLAN, name)
    moved = runs.prefixes(PAPER_RULES, redone, name)
    read = [runs.located(path, moved) for path in PAPER_TARGETS]
    if redone:
        # `module` and `use rule`, whose syntax takes no computed list of rules
        workflow.module(name, ROOT / "workflow/rules/paper.smk", config=own, replace_prefix=moved)
        names = [each.name for each in redone]
        workflow.userule(names, from_module=name, name_modifier=f"{name}__*")(lambda: None)

    # The copies are outputs, so that Snakemake knows to replace one if the run's settings change.
    shared = [path for path in PAPER_TARGETS if path in read and not path.endswith(".h5")]

    rule:
        """Complete a run's folder with its settings, and the figures and tables that it shares."""
        name:
            f"{name}__gather_run"
        input:
            shared=shared,
            all=read,
        output:
            copies=[f"runs/{name}/{path}" for path in shared],
            settings=f"runs/{name}/settings.json",
        log:
            f"runs/{name}/logs/gather_run.log",
        threads: 1
        resources:
            **needs("small", minutes=5),
        params:
            code=code("runs/gather_run"),
            own=json.dumps(own, indent=1),
        script:
            "../../scripts/runs/gather_run.py"


rule collect_runs:
    """Every run in runs/ beside the paper, those of earlier commands too."""
    input:
        expand("runs/{name}/settings.json", name=PLAN.runs),
        [] if PLAN.run else "results/claims.csv",
    output:
        "results/runs.csv",
    log:
        "logs/collect_runs.log",
    threads: 1
    resources:
        **needs("small", minutes=5),
    params:
        code=code("runs/collect_runs"),
        paper=json.dumps(PLAN.paper),
        others=runs.state_of_the_others(PLAN),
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
