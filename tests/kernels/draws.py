"""Random draws that the property tests of the fast paths share."""

import numpy as np


def log_uniform(rng, least, greatest):
    return float(np.exp(rng.uniform(np.log(least), np.log(greatest))))


def signed(rng, least, greatest):
    return float(rng.choice([-1, 1])) * log_uniform(rng, least, greatest)


def par_lines(values):
    return "".join(f"{name} {value}\n" for name, value in values.items())


def stamps(rng, first, length, count):
    """Draw timestamps across a span: even, jittered, random, gapped or shuffled."""
    even = np.linspace(first, first + length, count)
    kind = rng.choice(["even", "jittered", "random", "gapped", "shuffled"])
    if kind == "even":
        return first + 2.0 ** np.floor(np.log2(length / count)) * np.arange(count)
    if kind == "jittered":
        return even + rng.uniform(0, length / count, count)
    if kind == "gapped":
        return even[np.sin(np.linspace(0, rng.uniform(5, 200), count)) > -0.5]
    scattered = rng.uniform(first, first + length, count)
    return np.sort(scattered) if kind == "random" else scattered
