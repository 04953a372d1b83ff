# Regenerates Pitkin, Doolan, McMenamin & Wette (2018): snakemake --cores 8

from snakemake.utils import min_version

min_version("9.0")


report: "workflow/report/workflow.rst"


include: "workflow/rules/common.smk"
include: "workflow/rules/ssb.smk"
include: "workflow/rules/binary.smk"
include: "workflow/rules/timing.smk"
include: "workflow/rules/checks.smk"
include: "workflow/rules/search.smk"
include: "workflow/rules/figures.smk"
include: "workflow/rules/benchmark.smk"


onstart:
    locking.hold_folder()


# The figures and CSV files are committed and the HDF5 products are not. Asking for those too is
# what makes a fresh clone rebuild everything.
rule all:
    default_target: True
    input:
        default_outputs(),
        rules.collect_searches.input.runs,
