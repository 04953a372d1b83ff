# What the rules share. `config` holds the checked settings: the paper's, or a named run's.

from pathlib import Path

from snakemake.exceptions import WorkflowError

from common import memory
from planning import command, dependencies, messages, settings as checked, steps, targets

ROOT = Path(workflow.snakefile).parents[2]
MEMORY_MB = memory.by_job(config)
FOLDER = steps.Folder(rules, lenders=[Path(path) for path in config.get("lenders", [])])
steps.FOLDERS.append(FOLDER)

# No prefix is put before a `local` path.
STYLE = local(dependencies.shortest_path(ROOT / "workflow" / "paper.mplstyle"))
injection = local(dependencies.shortest_path(ROOT / "workflow" / "injections" / "{search}.par"))

try:
    ALL_CORES = workflow.cores  # a rule that takes them all runs alone
except WorkflowError:  # none were given, as for a report or a cluster
    ALL_CORES = 1


def sealed(rule_name, check=None, **inputs):
    """A rule's inputs, by name. Its results are then shared and checked: see planning/steps.py."""
    FOLDER.inputs[rule_name] = inputs
    if check:
        FOLDER.checks[rule_name] = check

    def located(wildcards):
        step = FOLDER.step(rule_name, dict(wildcards.items()))
        if not command.IS_A_JOB:
            step.set_lever()
        files = step.inputs | {"lever": str(step.lever)}
        return {name: local(paths) for name, paths in files.items()}

    return unpack(located)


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
    """Inputs that put a rule after `compile_loops`."""
    return [f"results/compiled/{subject}.ok" for subject in subjects]


def shown(path, category):
    """An output that the report shows, under the caption of the same name."""
    name = Path(path).stem
    caption = str(ROOT / "workflow" / "report" / f"{name}.rst")
    if "run" in config:
        category = f"The run {config['run']}"

    def labels(wildcards):
        return {"name": messages.marked(name, FOLDER.maker(path))}

    return report(path, caption=caption, category=category, labels=labels)


def figure(name, category="Figures of the paper"):
    return [shown(f"paper_figures/{name}.png", category), f"paper_figures/{name}.pdf"]


def page(name, category):
    """A table as the report shows it."""
    return shown(f"results/report/{name}.html", category)


def table(name, category="Tables of the paper"):
    return [page(name, category), f"paper_figures/{name}.md", f"paper_figures/{name}.tex"]
