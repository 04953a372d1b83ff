# Snakemake loads this by itself. These two let a killed run resume with the same command:
# Snakemake's lock would outlive it, so the Snakefile takes one that the system releases.
rerun-incomplete: true
nolock: true

# The default scheduler starts a solver each time that a job ends.
scheduler: greedy
