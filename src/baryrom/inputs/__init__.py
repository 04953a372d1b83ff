"""Reading users' files and text into values, or a clear error. Nothing here computes delays."""
