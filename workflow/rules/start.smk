rule mark_start:
    """Have all else redone if Snakemake's records, which say what made each file, are lost."""
    output:
        touch(local(".snakemake/started")),
    localrule: True
