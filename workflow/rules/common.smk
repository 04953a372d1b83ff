# What the rules share. `config` holds the checked settings: the paper's, a run's or a point's.

from pathlib import Path

from snakemake.exceptions import WorkflowError

from common import memory, scopes
from planning import dependencies, settings as checked, targets
from planning.revision import revision

ROOT = Path(workflow.snakefile).parents[2]
MEMORY_MB = memory.by_job(config)

# No prefix is put before a `local` path.
STYLE = local(dependencies.shortest_path(ROOT / "workflow" / "paper.mplstyle"))
injection = local(dependencies.shortest_path(ROOT / "workflow" / "injections" / "{search}.par"))

try:
    ALL_CORES = workflow.cores  # a rule that takes them all runs alone
except WorkflowError:  # none were given, as for a report or a cluster
    ALL_CORES = 1


def started(wildcards):
    """Return the output of `mark_start`, which is the input of rules that follow no other."""
    return [local(path) for path in targets.outputs(workflow.rules) if path == ".snakemake/started"]


if not started(None):  # one such rule serves every module

    include: "start.smk"


def settings(*keys):
    """Return settings as a rule's params, so that a change of one reruns the rule.

    Snakemake compares only the set of values, so it would name no setting, and miss two that swap.
    So each is spelled out too. They are functions, since Snakemake would expand braces in a text.
    """
    values = {key: config[key] for key in keys}
    values |= {f"spelled_{key}": f"{key}={config[key]}" for key in keys}
    return {name: lambda wildcards, value=value: value for name, value in values.items()}


def code(script):
    """Return a digest of all that a script imports: a param that reruns its rule after an edit."""
    return dependencies.digest(ROOT / "scripts" / f"{script}.py")


def needs(kind, minutes):
    """Return the memory and run time to request for a kind of job, as a rule's resources.

    The memory is given twice, since HTCondor's plugin does not read `mem_mb`.
    """
    megabytes = MEMORY_MB[kind]
    return {"mem_mb": megabytes, "htcondor_request_mem_mb": megabytes, "runtime": minutes}


def compiled(*subjects):
    """Return the inputs that put a rule after `compile_loops`."""
    return [f"results/compiled/{subject}.ok" for subject in subjects]


def shown(path, category):
    """Mark an output for the report, which shows it under the caption of the same name."""
    name = Path(path).stem
    caption = str(ROOT / "workflow" / "report" / f"{name}.rst")
    if "run" in config:
        category = f"The run {config['run']}"
    return report(path, caption=caption, category=category, labels={"name": name})


def figure(name, category="Figures of the paper"):
    """Return the outputs of a figure: a PNG, which the report shows, and a PDF."""
    return [shown(f"paper_figures/{name}.png", category), f"paper_figures/{name}.pdf"]


def page(name, category):
    """Return the output that shows a table in the report."""
    return shown(f"results/report/{name}.html", category)


def table(name, category="Tables of the paper"):
    """Return the outputs of a table: a page of the report, Markdown and LaTeX."""
    return [page(name, category), f"paper_figures/{name}.md", f"paper_figures/{name}.tex"]


def own_rules():
    """Return the rules that whole.smk has loaded, as they are after any `use rule ... with`."""
    return [each for each in workflow.rules if each.name in OWN_RULES]


def whole_build(wildcards):
    """Return every output of this folder's rules that has no wildcard and is not temporary."""
    return [*started(wildcards), *map(local, targets.lasting_outputs(own_rules()))]


def figures_and_tables(wildcards):
    """Return the PDF and LaTeX files that this folder's other rules put in paper_figures/."""
    folder = Path(rules.write_numbers.output[0]).parent
    return [
        local(str(path))
        for path in map(Path, targets.lasting_outputs(own_rules()))
        if path.parent == folder
        and path.suffix in (".pdf", ".tex")
        and path.name not in ("numbers.tex", "figures.tex")
    ]


def captions(wildcards):
    """Return the report's caption files for this folder's figures and tables, where they exist."""
    names = [Path(path).stem for path in figures_and_tables(wildcards)]
    paths = [ROOT / "workflow" / "report" / f"{name}.rst" for name in names]
    return [local(dependencies.shortest_path(path)) for path in paths if path.exists()]


def sealed(rule_name, **inputs):
    """Pass on the inputs of a rule that was written for version 0.3. New rules do without it."""

    def fill(paths, wildcards):
        if not isinstance(paths, str):
            return [fill(path, wildcards) for path in paths]
        return paths.format(**wildcards) if "{" in paths else paths

    if not inputs:
        return started
    return unpack(lambda wildcards: {name: fill(inputs[name], wildcards) for name in inputs})
