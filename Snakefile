# Regenerates Pitkin, Doolan, McMenamin & Wette (2018): snakemake --cores 8

import sys
from pathlib import Path

from snakemake.utils import min_version

min_version("9.13")
HERE = Path(workflow.snakefile).parent
sys.path[:0] = [str(HERE / folder) for folder in ("scripts", "workflow")]

from common import lock
from planning import messages, plans

IS_IMPORTED = HERE != Path(workflow.basedir)  # as a module, by another workflow
IS_A_JOB = "--target-jobs" in sys.argv  # a job on a cluster reads this file again

if IS_IMPORTED:
    PLAN = plans.plan_or_exit([], config, None)
else:
    PLAN = plans.plan_or_exit(
        [Path("config.yaml"), HERE / "config.yaml"], config, workflow.config_settings.config_args
    )
    if "--report" in sys.argv:
        PLAN = plans.as_built(PLAN)

    report: "workflow/report/workflow.rst"


config = PLAN.paper | {"introduction": messages.describe(PLAN)}


# It comes first, and is not marked as the default, so that an importer's own first rule stays so.
rule all:
    input:
        lambda wildcards: whole_build(wildcards) if PLAN.builds_the_paper else started(wildcards),
        lambda wildcards: RUN_TARGETS + SCAN_TARGETS,


include: "workflow/rules/common.smk"


# Beside a named run or a scan the paper's rules are not loaded, so nothing can write its files.
if PLAN.builds_the_paper:

    include: "workflow/rules/whole.smk"
    include: "workflow/rules/benchmark.smk"


include: "workflow/rules/runs.smk"
include: "workflow/rules/scan.smk"


if (PLAN.runs or PLAN.points) and rules.collect_runs.output[0] != "results/runs.csv":
    sys.exit("Named runs and scans need this workflow to be imported without a prefix.")
if not (IS_IMPORTED or IS_A_JOB):
    messages.introduce(PLAN)
    targets.refuse_what_is_not_loaded(PLAN, workflow.rules, sys.argv[1:])


onstart:
    lock.lock_folder()


onsuccess:
    messages.conclude(PLAN, {path for job in workflow.dag.jobs for path in job.output})
