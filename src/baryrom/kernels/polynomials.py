"""Polynomials of degree seven through eight nodes on [−1, 1]: one value in each lane."""

import numpy as np

from baryrom.core.arrays import Floats
from baryrom.kernels.compiler import inlined
from baryrom.kernels.lanes import WIDTH, Lanes, lane, load

# Chebyshev nodes, moved to multiples of 1/1024. The node times of a panel of whole seconds are
# then exact in a double; a rounded GPS time would put 0.01 ns of noise on each value.
NODES = np.round(-1024 * np.cos((np.arange(WIDTH) + 0.5) * np.pi / WIDTH)) / 1024

# Row j holds the coefficients of the polynomial that is 1 at node j and 0 at the others.
_CARDINAL = np.array(
    [
        np.poly(others)[::-1] / np.prod(node - others)
        for node in NODES
        for others in [NODES[node != NODES]]
    ]
)
_CARDINAL_SLOPES = np.array([np.polyval(np.polyder(row[::-1]), NODES) for row in _CARDINAL])
_BY_POWER = np.ascontiguousarray(_CARDINAL.T)
_CONSTANT = np.eye(WIDTH)[0].copy()


@inlined
def fit(values: Lanes) -> Lanes:
    """The coefficients, lowest power first, of the polynomial with these values at NODES."""
    level = lane(values, WIDTH // 2)  # taken out first, or its rounding would be amplified
    changes = values - level
    total = load(_CARDINAL, 0) * lane(changes, 0)
    for node in range(1, WIDTH):
        total += load(_CARDINAL, WIDTH * node) * lane(changes, node)
    return total + load(_CONSTANT, 0) * level


@inlined
def evaluate(coefficients: Lanes, x: Lanes) -> Lanes:
    """The polynomial that `fit` returned, at eight points."""
    total = x * lane(coefficients, WIDTH - 1) + lane(coefficients, WIDTH - 2)
    for power in range(WIDTH - 3, -1, -1):
        total = total * x + lane(coefficients, power)
    return total


@inlined
def cardinal_weights(x: float) -> Lanes:
    """The weight of each node's value in the polynomial at x."""
    total = load(_BY_POWER, WIDTH * (WIDTH - 1))
    for power in range(WIDTH - 2, -1, -1):
        total = total * x + load(_BY_POWER, WIDTH * power)
    return total


def slopes(values: Floats) -> Floats:
    """The derivative at NODES of the polynomials through `values`, shape (..., 8)."""
    return (values - values[..., :1]) @ _CARDINAL_SLOPES
