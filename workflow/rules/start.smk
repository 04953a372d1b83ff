rule mark_start:
    """Touch a file that other rules follow, so that all rerun if Snakemake's records are lost."""
    output:
        touch(local(".snakemake/started")),
    localrule: True
