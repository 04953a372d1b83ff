# Regenerates Pitkin, Doolan, McMenamin & Wette (2018): snakemake --cores 8

import sys
from pathlib import Path

from snakemake.utils import min_version

min_version("9.0")
sys.path.insert(0, str(Path(workflow.basedir) / "scripts"))

from common import locking, progress, runs
from common.settings import plan_or_exit

PLAN = runs.beside_the_paper(plan_or_exit(Path(workflow.basedir), overrides=config))
config.clear()
config.update(PLAN.paper)


report: "workflow/report/workflow.rst"


include: "workflow/rules/paper.smk"
include: "workflow/rules/runs.smk"
include: "workflow/rules/benchmark.smk"


onstart:
    locking.hold_folder()
    runs.note_the_papers_settings(PLAN)
    progress.show_little(logger)


onsuccess:
    progress.conclude(PLAN)


rule all:
    default_target: True
    input:
        [] if PLAN.run else PAPER_TARGETS,
        [rules.collect_runs.output, rules.plot_runs.output] if PLAN.runs else [],
