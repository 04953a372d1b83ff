# What the rules share. `config` holds the checked settings: the paper's, or a named run's.

from pathlib import Path

from common import memory
from planning import dependencies, internals, settings as checked

ROOT = Path(workflow.basedir)
MEMORY_MB = memory.by_job(config)
ALL_CORES = internals.cores(workflow)  # a rule that takes them all runs alone
STYLE = dependencies.shortest_path(ROOT / "workflow" / "paper.mplstyle")


def settings(*keys):
    """A rule's params. Snakemake reruns a rule when these change, but not when `config` does.

    It compares only the set of values, and would miss two that swap. So each is spelled out too.
    """
    values = {key: config[key] for key in keys}
    return values | {f"spelled_{key}": f"{key}={value}" for key, value in values.items()}


def code(script):
    """A digest of the modules that a script imports, so that editing one reruns its users."""
    return dependencies.digest(ROOT / "scripts" / f"{script}.py")


def needs(kind, minutes):
    """A rule's resources. HTCondor's plugin does not read `mem_mb`."""
    megabytes = MEMORY_MB[kind]
    return {"mem_mb": megabytes, "request_memory": f"{megabytes}MB", "runtime": minutes}


def compiled(*subjects):
    """Inputs that put a rule after `compile_loops`.

    They must not be `ancient`: while such an input is due to be remade, Snakemake overlooks
    every other reason to rerun the rules that follow it.
    """
    return [f"results/compiled/{subject}.ok" for subject in subjects]


def shown(path, category):
    """An output that the report shows, under the caption of the same name."""
    name = Path(path).stem
    caption = str(ROOT / "workflow" / "report" / f"{name}.rst")
    if "run" in config:
        category = f"The run {config['run']}"

    def labels(wildcards, output):
        is_outdated = str(output[0]) in internals.OUTPUTS.outdated
        return {"name": f"{name} (outdated)" if is_outdated else name}

    return report(path, caption=caption, category=category, labels=labels)


def figure(name, category="Figures of the paper"):
    return [shown(f"paper_figures/{name}.png", category), f"paper_figures/{name}.pdf"]


def page(name, category):
    """A table as the report shows it."""
    return shown(f"results/report/{name}.html", category)


def table(name, category="Tables of the paper"):
    return [page(name, category), f"paper_figures/{name}.md", f"paper_figures/{name}.tex"]


def injection(wildcards):
    return dependencies.shortest_path(ROOT / "workflow" / "injections" / f"{wildcards.search}.par")
