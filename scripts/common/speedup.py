"""What faster delays gain for a whole search."""


def search_speedup(barycentring_ratio: float, delay_speedup: float) -> float:
    """Return the speed-up of a whole search when its delays are made faster (Eq. 12).

    `barycentring_ratio` is the time spent on barycentring over the time spent on filtering.
    """
    return (1 + barycentring_ratio) / (1 + barycentring_ratio / delay_speedup)
