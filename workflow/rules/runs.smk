# Named runs. Each takes the paper's rules that it must redo, as NAME__RULE, and writes their
# outputs under runs/NAME/. For all else it reads the paper's products.

import json

PAPER_RULES = internals.rules_of(workflow)
PAPER_TARGETS = runs.targets(PAPER_RULES)
RUNS = [runs.divide(PAPER_RULES, PLAN, name, ROOT / "Snakefile") for name in PLAN.runs]

if PLAN.run:
    internals.forget(workflow, PAPER_RULES)  # so that nothing can write the paper's files
    internals.translate_names(workflow, RUNS[0].own_targets, RUNS[0].own_rule)

for named in RUNS:
    if named.redone:
        internals.use_rules(
            workflow,
            ROOT / "workflow/rules/paper.smk",
            named.redone,
            prefix=f"{named.name}__",
            config=named.settings | {"run": named.name},
            moved=named.moved,
        )

    # The copies are outputs, so that Snakemake knows to replace one if the run's settings change.
    sources = [named.source_of(path) for path in PAPER_TARGETS]
    shared = [path for path in PAPER_TARGETS if path in sources and not path.endswith(".h5")]

    rule:
        """Complete a run's folder with its settings, and the figures and tables that it shares."""
        name:
            f"{named.name}__gather_run"
        input:
            shared=shared,
            all=sources,
        output:
            copies=[f"{named.folder}/{path}" for path in shared],
            settings=update(f"{named.folder}/settings.json"),
        log:
            f"{named.folder}/logs/gather_run.log",
        threads: 1
        resources:
            **needs("small", minutes=5),
        params:
            code=code("runs/gather_run"),
            own=json.dumps(named.settings, indent=1),
        script:
            "../../scripts/runs/gather_run.py"

    rule:
        """Copy a product that the run shares, if it is asked for under the run's folder."""
        name:
            f"{named.name}__share_product"
        input:
            "{product}",
        output:
            f"{named.folder}/{{product}}",
        log:
            f"{named.folder}/logs/share_product/{{product}}.log",
        wildcard_constraints:
            product=named.shared_products(),
        threads: 1
        resources:
            **needs("small", minutes=5),
        params:
            code=code("runs/share_product"),
        script:
            "../../scripts/runs/share_product.py"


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
        paper=json.dumps(PLAN.configured),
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
