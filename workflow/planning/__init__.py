"""What only the Snakefile and its rules use. What scripts import is in scripts/common."""
