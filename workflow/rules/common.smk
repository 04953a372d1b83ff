# The checked settings, and what the rules share.

import sys
from pathlib import Path

ROOT = Path(workflow.basedir)
sys.path.insert(0, str(ROOT / "scripts"))

from common import dependencies, locking, memory, settings as checked

config.update(checked.load_or_exit(ROOT, overrides=config))

MEMORY_MB = memory.by_job(config)
ALL_CORES = workflow.resource_settings.cores or 1  # a rule that takes them all runs alone
STYLE = dependencies.shortest_path(ROOT / "workflow" / "paper.mplstyle")


def settings(*keys):
    """A rule's params. Snakemake reruns a rule when these change, but not when `config` does."""
    return {key: config[key] for key in keys}


def code(script):
    """The modules that a script imports, as inputs, so that editing one reruns its users."""
    return dependencies.modules_used_by(ROOT / "scripts" / f"{script}.py")


def shown(path, category):
    """An output that the report shows, under the caption of the same name."""
    name = Path(path).stem
    caption = str(ROOT / "workflow" / "report" / f"{name}.rst")
    return report(path, caption=caption, category=category, labels={"name": name})


def figure(name, category="Figures of the paper"):
    return [shown(f"paper_figures/{name}.png", category), f"paper_figures/{name}.pdf"]


def page(name, category):
    """A table as the report shows it."""
    return shown(f"results/report/{name}.html", category)


def table(name, category="Tables of the paper"):
    return [page(name, category), f"paper_figures/{name}.md", f"paper_figures/{name}.tex"]


def default_outputs():
    """Every output whose name has no wildcard, the benchmark's aside."""
    wanted = [rule for rule in workflow.rules if "benchmark" not in rule.name]
    return [str(path) for rule in wanted if not rule.wildcard_names for path in rule.output]


def injection(wildcards):
    return dependencies.shortest_path(ROOT / "workflow" / "injections" / f"{wildcards.search}.par")
