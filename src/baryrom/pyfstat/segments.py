"""Which SFTs each segment holds, and 2F from the sums over them."""

from itertools import pairwise
from typing import Any

import numpy as np

from baryrom.core.arrays import Floats, Indices
from baryrom.kernels.fstatistic import add_matrices, summed_two_f
from baryrom.pyfstat.sfts import Sfts

_DOUBT_SHARE = 0.5  # of the bound, for segments on which LALSuite's rounding may decide either way


def allowed_error(two_f: Any) -> Any:
    return 1 + 0.005 * two_f


class Segments:
    """The segments of LALSuite's `window`, or one if that is None, for 2F of all detectors or each.

    The SFTs are cut into P *pieces* wherever any segment starts or ends, so that each sum is made
    once. `edges` says where each piece starts, and then N.
    """

    def __init__(self, sfts: Sfts, window: Any, each_detector: bool) -> None:
        detectors = list(range(len(sfts.sites)))
        groups = [detectors] + [[detector] for detector in detectors if each_detector]
        spans = [_spans(sfts, group, window) for group in groups]
        joins = np.searchsorted(sfts.detectors, range(len(detectors) + 1))
        self.edges = np.union1d(joins, spans)
        # The first and the stop of each run of pieces: shape (statistics, segments, detectors, 2).
        self._runs = np.searchsorted(self.edges, spans)

        # Each segment's sums of the products of the tensor's elements: shape (15, segments in all).
        products = np.prod(sfts.tensor[np.array(np.tril_indices(5))], axis=0)
        running = np.pad(np.add.reduceat(products, self.edges[:-1], axis=1), ((0, 0), (1, 0)))
        totals = np.diff(running.cumsum(axis=1)[:, self._runs]).sum(axis=(3, 4))
        self._products = np.ascontiguousarray(totals.reshape(len(products), -1))
        self.sums = np.empty((self.edges.size - 1, 4))  # room for the argument of `two_f`
        self._results = np.empty((2, len(groups)))

    def matrices(self, polarisations: Floats) -> Floats:
        """Return each segment's sums of a², b² and ab: A, B and C of Jaranowski et al. (1998)."""
        matrices = np.zeros((3, self._products.shape[1]))
        add_matrices(polarisations, self._products, matrices)
        return matrices

    def two_f(self, sums: Floats, matrices: Floats) -> list[float] | None:
        """Return 2F, summed over the segments, of all detectors and then of each.

        Return None if LALSuite's rounding leaves a value in doubt.

        `sums`, shape (P, 4), are the real and imaginary parts of each piece's F_a and F_b.
        """
        summed_two_f(sums, self._runs, matrices, self._results)
        values, doubts = self._results.tolist()
        for value, doubt in zip(values, doubts, strict=True):
            if not doubt <= _DOUBT_SHARE * allowed_error(value):
                return None
        return values


def _spans(sfts: Sfts, group: list[int], window: Any) -> Indices:
    """Return each segment's first and stop SFT index: shape (segments, all detectors, 2).

    Detectors outside `group` get an empty span.

    LALSuite's windows choose the SFTs by bins of one SFT's length, from the group's first SFT.
    """
    starts = sfts.starts.astype(np.int64)
    length, origin = sfts.whole_length, starts[np.isin(sfts.detectors, group)].min()
    bins = (starts - origin) // length
    final = bins[np.isin(sfts.detectors, group)].max()
    if window is None:
        first_bins, last_bins = np.array([0]), np.array([final])
    else:
        count = window.t0Band // window.dt0 + 1
        openings = window.t0 + window.dt0 * np.arange(count) - origin + length // 2
        closings = (openings + window.tau) // length - 1
        # It takes a time before the first SFT for one beyond the last.
        first_bins = np.where(openings < 0, final, np.minimum(openings // length, final))
        last_bins = np.where(openings + window.tau < 0, final, np.clip(closings, 0, final))

    spans = np.zeros((first_bins.size, len(sfts.sites), 2), np.int64)
    joins = np.searchsorted(sfts.detectors, range(len(sfts.sites) + 1))
    for detector, (first, stop) in enumerate(pairwise(joins)):
        if detector in group:
            spans[:, detector, 0] = first + np.searchsorted(bins[first:stop], first_bins, "left")
            spans[:, detector, 1] = first + np.searchsorted(bins[first:stop], last_bins, "right")
    return np.maximum.accumulate(spans, axis=2)  # a window that closes before it opens is empty
