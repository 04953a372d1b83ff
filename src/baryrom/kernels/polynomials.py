"""Polynomials of degree seven through eight nodes on [−1, 1]: one value in each lane."""

import numpy as np

from baryrom.core.arrays import Floats, Indices
from baryrom.kernels.compiler import inlined, kernel
from baryrom.kernels.lanes import WIDTH, Lanes, lane, lane_sum, load

# Chebyshev nodes, moved to multiples of 1/1024. The node times of a panel of whole seconds are
# then exact in a double; a rounded GPS time would put 0.01 ns of noise on each value.
NODES: Floats = np.round(-1024 * np.cos((np.arange(WIDTH) + 0.5) * np.pi / WIDTH)) / 1024


def _cardinal(nodes: Floats) -> Floats:
    """Return a matrix whose row j has the coefficients of the Lagrange polynomial of node j.

    That polynomial is 1 at node j and 0 at the others. The lowest power comes first.
    """
    others = [nodes[node != nodes] for node in nodes]
    with_roots_at_others = np.array([np.poly(roots)[::-1] for roots in others])
    at_own_node = np.prod(nodes[:, None] - others, axis=1, keepdims=True)
    return with_roots_at_others / at_own_node


_CARDINAL = _cardinal(NODES)
_CARDINAL_SLOPES = np.array([np.polyval(np.polyder(row[::-1]), NODES) for row in _CARDINAL])
# For `interpolate`, shape (power, node): for NODES, and for even nodes at −3½, −2½, ... 3½.
AT_NODES = np.ascontiguousarray(_CARDINAL.T)
AT_STEPS = np.ascontiguousarray(_cardinal(np.arange(-3.5, 4, dtype=float)).T)
_CONSTANT = np.eye(WIDTH)[0].copy()


@inlined
def fit(values: Lanes) -> Lanes:
    """Return the coefficients, lowest power first, of the polynomial with these values at NODES."""
    level = lane(values, WIDTH // 2)  # taken out first, or its rounding would be amplified
    changes = values - level
    total = load(_CARDINAL, 0) * lane(changes, 0)
    for node in range(1, WIDTH):
        total += load(_CARDINAL, WIDTH * node) * lane(changes, node)
    return total + load(_CONSTANT, 0) * level


@inlined
def evaluate(coefficients: Lanes, x: Lanes) -> Lanes:
    """Return a polynomial of degree seven at eight points x. The lowest power comes first."""
    total = x * lane(coefficients, WIDTH - 1) + lane(coefficients, WIDTH - 2)
    for power in range(WIDTH - 3, -1, -1):
        total = total * x + lane(coefficients, power)
    return total


@kernel
def interpolate(values: Floats, nodes: Floats, firsts: Indices, x: Floats, out: Floats) -> None:
    """Fill out[:, i] with the polynomial through values[:, firsts[i] : firsts[i] + 8], at x[i].

    `nodes` is AT_NODES for values at Chebyshev nodes, or AT_STEPS for evenly spaced values.
    """
    for point in range(x.size):
        weights = load(nodes, WIDTH * (WIDTH - 1))
        for power in range(WIDTH - 2, -1, -1):
            weights = weights * x[point] + load(nodes, WIDTH * power)
        for row in range(len(values)):
            level = values[row, firsts[point] + WIDTH // 2]
            changes = load(values, row * values.shape[1] + firsts[point]) - level
            out[row, point] = level + lane_sum(weights * changes)


def slopes(values: Floats) -> Floats:
    """Return the derivative at NODES of the polynomials through `values`, shape (..., 8)."""
    return (values - values[..., :1]) @ _CARDINAL_SLOPES
