"""Named parameters as a caller gives them: their units, and what looks like a mistake."""
