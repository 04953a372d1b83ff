# Regenerates Pitkin, Doolan, McMenamin & Wette (2018): snakemake --cores 8

import sys
from pathlib import Path

from snakemake.utils import min_version

min_version("9.13")
HERE = Path(workflow.snakefile).parent
sys.path[:0] = [str(HERE / folder) for folder in ("scripts", "workflow")]

from common import lifeline
from planning import command, messages
from planning.plans import plan_or_exit

lifeline.stop_if_orphan()  # on a cluster, each job reads this file before it starts
IS_IMPORTED = HERE != Path(workflow.basedir)  # as a module, by another workflow
if IS_IMPORTED:
    PLAN = plan_or_exit([], config, typed=None)
else:
    PLAN = plan_or_exit(
        [Path("config.yaml"), HERE / "config.yaml"], config, command.typed_settings()
    )
config = dict(PLAN.paper)
if not command.IS_A_JOB:
    messages.introduce(PLAN)


envvars:
    command.VARIABLE,


if not IS_IMPORTED:

    report: "workflow/report/workflow.rst"


# It comes first, and is not marked as the default, so that an importer's own first rule stays so.
rule all:
    input:
        lambda wildcards: targets.of_the_paper(FOLDER) if PLAN.builds_the_paper else [],
        lambda wildcards: RUN_TARGETS + SCAN_TARGETS,


# Beside a named run or a scan the paper's rules are not loaded, so nothing can write its files.
if PLAN.builds_the_paper:

    include: "workflow/rules/paper.smk"
    include: "workflow/rules/benchmark.smk"

else:

    include: "workflow/rules/common.smk"


include: "workflow/rules/runs.smk"
include: "workflow/rules/scan.smk"


targets.refuse_what_is_not_loaded(PLAN, FOLDER)
config["introduction"] = messages.describe(PLAN)  # for the report


onstart:
    lifeline.hold_folder()
    targets.remove_leftovers()


onsuccess:
    steps.seal_what_was_touched()
    messages.conclude(PLAN)
