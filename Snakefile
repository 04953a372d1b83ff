# Regenerates Pitkin, Doolan, McMenamin & Wette (2018): snakemake --cores 8

import sys
from pathlib import Path

from snakemake.utils import min_version

min_version("9.27")
sys.path[:0] = [str(Path(workflow.basedir) / folder) for folder in ("scripts", "workflow")]

from common import lifeline
from planning import internals, progress, runs
from planning.settings import plan_or_exit

lifeline.stop_if_orphan()  # on a cluster, each job reads this file before it starts
PLAN = plan_or_exit(Path(workflow.basedir), config, typed=internals.typed_settings(workflow))
config.clear()
config.update(PLAN.runs[PLAN.run] if PLAN.run else PLAN.paper)
if internals.is_the_users_command(workflow):
    progress.introduce(PLAN)

internals.remake_what_is_in_doubt(
    workflow,
    is_current={"collect_runs": lambda: runs.comparison_is_current(PLAN)},
    before_a_report=lambda: config.update(progress.describe_for_the_report(PLAN)),
)


report: "workflow/report/workflow.rst"


include: "workflow/rules/paper.smk"
include: "workflow/rules/runs.smk"


if not PLAN.run:

    include: "workflow/rules/benchmark.smk"


onstart:
    lifeline.hold_folder()
    for named in RUNS:
        named.remove_leftovers(internals.OUTPUTS.asked_for)
    progress.show_little(logger)


onsuccess:
    progress.conclude(PLAN)


rule all:
    default_target: True
    input:
        [] if PLAN.run else PAPER_TARGETS,
        expand("runs/{name}/settings.json", name=PLAN.runs),
        [rules.collect_runs.output, rules.plot_runs.output] if runs.are_compared(PLAN) else [],
