"""Par files."""
