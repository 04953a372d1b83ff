"""What faster delays gain for a whole search."""


def search_speedup(barycentring_ratio: float, delay_speedup: float) -> float:
    """Eq. 12, from the time spent on barycentring over that spent on filtering."""
    return (1 + barycentring_ratio) / (1 + barycentring_ratio / delay_speedup)
