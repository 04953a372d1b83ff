"""Reduced-order models of any family of sampled functions. Nothing here knows of astronomy."""
