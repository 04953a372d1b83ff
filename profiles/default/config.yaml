# Snakemake loads this by itself. Together the two let a killed run resume with the same command:
# Snakemake's lock would outlive it, so the Snakefile takes one that the system releases.
rerun-incomplete: true
nolock: true
