"""A reduced basis, and the empirical interpolant made from it."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Protocol, runtime_checkable

import numpy as np

from baryrom.core.arrays import Floats, Indices


class Family(Protocol):
    """Functions h(t; λ) on one grid of N times. A set of them need never be held whole.

    Their values may be complex, here and in all that is made from them.
    """

    @property
    def times(self) -> Floats: ...

    def sampler(self, parameters: Floats) -> Callable[[slice | Indices], Floats]:
        """Return a function that evaluates the family's members for M rows λ of `parameters`.

        It takes n indices of `times`, and returns a new array of shape (M, n).
        """


@runtime_checkable
class LinearFamily(Family, Protocol):
    """A family whose members are real sums of a few terms: h = weights(λ) @ terms."""

    @property
    def terms(self) -> Floats: ...

    def weights(self, parameters: Floats) -> Floats: ...


@dataclass(frozen=True)
class Interpolant:
    """An empirical interpolant: it rebuilds a function at N times from its values at m nodes."""

    times: Floats  # (N,)
    node_times: Floats  # (m,)
    matrix: Floats  # (m, N): V = S⁻¹R

    def reconstruct(self, at_nodes: Floats) -> Floats:
        """Rebuild functions from node values, h = h′V (Eq. 10): shape (..., m) to (..., N)."""
        return at_nodes @ self.matrix

    def resample(self, times: Floats) -> "Interpolant":
        """Return the interpolant at other times within its span, by a cubic spline of each row."""
        return Interpolant(times, self.node_times, spline_resample(self.times, self.matrix, times))

    def rescale(self, factor: float) -> "Interpolant":
        """Return the interpolant stretched in time by `factor`, as for another orbital period."""
        if not 0 < factor < np.inf:
            raise ValueError(f"the scale factor must be positive and finite, not {factor!r}")
        return Interpolant(self.times * factor, self.node_times * factor, self.matrix)


@dataclass(frozen=True)
class ReducedBasis:
    """The basis vectors, interpolation nodes and error history that a greedy search found."""

    times: Floats  # (N,)
    vectors: Floats  # (m, N), orthonormal: R
    nodes: Indices  # (m,), indices of `times`
    greedy_points: Floats  # (m, K): the parameters from which each vector came
    errors: Floats  # σ, the largest training residual, with 1, 2, ... vectors
    tolerance: float
    rounding: float  # a residual this small is taken for rounding error

    @property
    def size(self) -> int:
        return len(self.vectors)

    @property
    def stopped_by(self) -> str:
        """Return why the greedy search stopped: "tolerance", if that was met, or "rounding"."""
        return "tolerance" if self.errors[-1] <= self.tolerance else "rounding"

    @cached_property
    def matrix(self) -> Floats:
        """Return the interpolation matrix V, shape (m, N), which is computed once and kept.

        `interpolant` solves for V anew, because Tables 1 and 2 time that solve.
        """
        return cardinal(self.vectors, self.nodes)

    def interpolant(self) -> Interpolant:
        return Interpolant(self.times, self.times[self.nodes], cardinal(self.vectors, self.nodes))

    def loosened(self, tolerance: float) -> "ReducedBasis":
        """Return the basis at which the greedy search would have stopped at a larger tolerance."""
        if tolerance < self.tolerance:
            raise ValueError(f"{tolerance!r} is tighter than the basis's own {self.tolerance!r}")
        met = np.flatnonzero(self.errors <= tolerance)
        steps = int(met[0]) + 1 if met.size else len(self.errors)
        kept = slice(steps + 1)
        return replace(
            self,
            vectors=self.vectors[kept],
            nodes=self.nodes[kept],
            greedy_points=self.greedy_points[kept],
            errors=self.errors[:steps],
            tolerance=tolerance,
        )


def cardinal(vectors: Floats, nodes: Indices) -> Floats:
    """Return the interpolation matrix V = S⁻¹R of Eqs. 9 and 10.

    R is `vectors`, and S is R at the nodes. Row i of V is 1 at node i, and 0 at the other nodes.
    """
    matrix: Floats = np.linalg.solve(vectors[:, nodes], vectors)  # type: ignore[assignment]
    return matrix


def spline_resample(times: Floats, values: Floats, new_times: Floats) -> Floats:
    """Interpolate `values`, shape (..., N), to `new_times` by cubic B-spline. Never extrapolate."""
    from scipy.interpolate import make_interp_spline

    if not (new_times.min() >= times[0] and new_times.max() <= times[-1]):
        raise ValueError(f"the new times must lie within {float(times[0])} to {float(times[-1])}")
    return make_interp_spline(times, values, k=3, axis=-1)(new_times)
