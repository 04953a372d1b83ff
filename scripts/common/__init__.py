"""What the scripts and the Snakefile share."""
