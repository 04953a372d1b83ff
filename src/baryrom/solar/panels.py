"""A track reduced in time: its values at the nodes of the panels that hold the stamps."""

from functools import cached_property

import numpy as np

from baryrom.core.arrays import Floats, Indices
from baryrom.core.constants import AU_S, DAY_S
from baryrom.kernels import solar
from baryrom.kernels.lanes import WIDTH
from baryrom.kernels.polynomials import NODES, slopes
from baryrom.observer.track import Observer, Track

_STAMPS_TO_REPAY_A_RUN = 14  # below this mean length of a run, going stamp by stamp is faster
_EVEN_S = 1e-9  # stamps this close to a regular grid are taken to be on it: 1e-13 s of delay
_NEARLY_EVEN_S = 1024.0  # 32 bits place such a departure to 2.4e-7 s: 0.025 ns of delay

_NO_RATES = np.empty((0, 0, 4, WIDTH))


def _new_table(blocks: int) -> Floats:
    """A table of zeros that starts on a cache line."""
    size = solar.GROUPS * blocks * 4 * WIDTH
    memory = np.zeros(size + WIDTH)
    start = -memory.ctypes.data // 8 % WIDTH
    return memory[start : start + size].reshape(solar.GROUPS, blocks, 4, WIDTH)


def _tabulate(track: Track) -> Floats:
    """The kernels' table of a track at the nodes of consecutive blocks."""
    table = _new_table(track.gps.size // WIDTH)
    for group, (vector, scalar) in {
        solar.OBSERVER: (track.position, track.einstein),
        solar.SUN: (track.from_sun, track.sun_distance),
        solar.WAVEFRONT: (track.wavefront, track.gps),
    }.items():
        fields = np.vstack([vector, scalar]).reshape(4, -1, WIDTH)  # (field, panel, node)
        table[group] = fields.swapaxes(0, 1)
    return table


def _describe_runs(
    gps: Floats,
    starts: Indices,
    panels: Indices,
    days: Indices,
    centres: Floats,
    half_widths: Floats,
) -> solar.Stamps:
    """The kernel's account of the runs that begin at `starts`, in these blocks of the table."""
    lengths, half = np.diff(starts, append=gps.size), half_widths[panels]
    offsets = gps - np.repeat(centres[panels], lengths)
    within_day = np.array([centres[panels] - centres[days], half]) / half_widths[days]
    step = (offsets[starts + lengths - 1] - offsets[starts]) / np.maximum(lengths - 1, 1)
    departures = offsets - np.repeat(offsets[starts], lengths)
    departures -= (np.arange(offsets.size) - np.repeat(starts, lengths)) * np.repeat(step, lengths)
    largest = np.maximum.reduceat(np.abs(departures), starts)
    kinds = np.select(
        [largest <= _EVEN_S, largest <= _NEARLY_EVEN_S],
        [solar.EVEN, solar.NEARLY_EVEN],
        solar.UNEVEN,
    )
    unit = np.maximum(largest, _EVEN_S) / np.iinfo(np.int32).max
    return (
        np.column_stack([starts, starts + lengths, panels, kinds, days]),
        np.column_stack([offsets[starts] / half, step / half, unit / half, *within_day]),
        np.rint(departures / np.repeat(unit, lengths)).astype(np.int32),
        offsets / np.repeat(half, lengths),
    )


class Panels:
    """Evaluates Δτ and its rate at fixed stamps, by the faster of the two compiled loops."""

    def __init__(self, observer: Observer, gps: Floats) -> None:
        edges = observer.edges(gps.min(), gps.max())
        number = np.minimum(np.searchsorted(edges, gps, side="right"), edges.size - 1) - 1
        starts = np.flatnonzero(np.diff(number, prepend=-1))
        used, panel_of_run = np.unique(number[starts], return_inverse=True)
        lower, upper = edges[used], edges[used + 1]
        # A day runs from the first to the last of the panels in use that start on it.
        _, firsts, day = np.unique(lower // DAY_S, return_index=True, return_inverse=True)
        lower, upper = (
            np.append(lower, lower[firsts]),
            np.append(upper, np.maximum.reduceat(upper, firsts)),
        )
        centres, self._half_widths = (upper + lower) / 2, (upper - lower) / 2

        nodes = centres[:, None] + self._half_widths[:, None] * NODES
        self._at_nodes = _tabulate(observer.track(nodes.ravel()))
        blocks = panel_of_run, used.size + day[panel_of_run]
        self._stamps = _describe_runs(gps, starts, *blocks, centres, self._half_widths)
        self._by_panel = gps.size >= _STAMPS_TO_REPAY_A_RUN * starts.size

        scale, radius, linear_angles, _ = observer.conventions
        self._physics = np.array([scale, radius, AU_S, linear_angles])

    def _for_loop(self, at_nodes: Floats) -> Floats:
        """A table at the nodes, as the chosen loop needs it."""
        if self._by_panel:
            return at_nodes
        runs, _, _, x = self._stamps
        at_stamps = _new_table(-(-x.size // WIDTH))
        solar.interpolate(at_nodes, np.repeat(runs[:, 2], runs[:, 1] - runs[:, 0]), x, at_stamps)
        return at_stamps

    @cached_property
    def _table(self) -> Floats:
        return self._for_loop(self._at_nodes)

    @cached_property
    def _rates(self) -> Floats:
        rates = _new_table(self._half_widths.size)
        np.divide(slopes(self._at_nodes), self._half_widths[:, None, None], out=rates)
        return self._for_loop(rates)

    def delay(self, sources: Floats, out: Floats) -> None:
        self._fill(_NO_RATES, sources, out)

    def rate(self, sources: Floats, out: Floats) -> None:
        self._fill(self._rates, sources, out)

    def _fill(self, rates: Floats, sources: Floats, out: Floats) -> None:
        if self._by_panel:
            scratch = np.empty(solar.SCRATCH)
            solar.over_panels(
                self._table, rates, self._stamps, sources, self._physics, out, scratch
            )
        else:
            solar.at_blocks(self._table, rates, sources, self._physics, out)
