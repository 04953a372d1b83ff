"""The one place that decides what headings, units and keywords mean, in times and orbit files."""
