"""`make check`: compare the figures, tables and CSV files of a build with those committed."""
