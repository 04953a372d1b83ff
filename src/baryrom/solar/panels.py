"""An observer's track reduced in time, to its values at a few nodes around the arrival times.

A track is the observer's position, Einstein delay and offsets from the Sun and planets over time. A
stamp is an arrival time. A panel is a span of time across which a polynomial of degree seven,
through eight nodes, follows the track. A run is a stretch of consecutive stamps in one panel.
`kernels/solar_terms.py` describes the table, whose shape is (groups, blocks, 4, 8).
"""

from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from baryrom.core.arrays import Floats, Indices, Records, aligned_zeros
from baryrom.core.constants import DAY_S
from baryrom.core.sharing import Shared
from baryrom.kernels import runs, solar
from baryrom.kernels.extremes import extremes
from baryrom.kernels.lanes import WIDTH
from baryrom.kernels.polynomials import AT_NODES, NODES, interpolate, slopes
from baryrom.kernels.solar_terms import BODY, OBSERVER, SUN
from baryrom.observer.ephemeris.planets import PLANETS
from baryrom.observer.track import Observer, Track

_STAMPS_TO_REPAY_A_RUN = 14  # below this mean length of a run, going stamp by stamp is faster
_CHUNK = 1 << 16  # instants whose track is held at once

# How close a ray may come to a body before a polynomial errs by 0.02 ns, across a panel and across
# a day. The Sun's second figure is set by the site's share of the delay, and grows with its offset.
_SUN_REACH_RADII, _PLANET_REACH_S = (1.25, 30.0), (2.0, 12.0)
_EARTH_RADIUS_S = 0.0233  # with room for a low orbit

_NO_RATES = np.empty((0, 0, 4, WIDTH))


def _new_table(groups: int, blocks: int) -> Floats:
    return aligned_zeros(groups, blocks, 4, WIDTH)


def _enter(track: Track, table: Floats) -> None:
    """Write an observer's track into `table`, in the layout that the solar kernels read."""
    groups = [(track.position, track.einstein), (track.wavefront, track.gps)]
    groups += [
        (offset, np.linalg.norm(offset, axis=0)) for offset in (track.from_sun, *track.from_planets)
    ]
    for group, (vector, scalar) in zip(table, groups, strict=True):
        group[:, :3] = vector.reshape(3, -1, WIDTH).swapaxes(0, 1)  # (block, field, lane)
        group[:, 3] = scalar.reshape(-1, WIDTH)


def _sample(observer: Observer, instants: Floats, table: Floats) -> None:
    """Fill `table` with the observer's track at `instants`, GPS times of shape (blocks, 8)."""
    for start in range(0, len(instants), _CHUNK // WIDTH):
        blocks = slice(start, start + _CHUNK // WIDTH)
        _enter(observer.track(instants[blocks].ravel()), table[:, blocks])


def _in_blocks(values: NDArray[Any]) -> NDArray[Any]:
    """Reshape N values to (blocks, 8), repeating the last value to fill the last block."""
    return np.pad(values, (0, -values.size % WIDTH), mode="edge").reshape(-1, WIDTH)


def _bodies(observer: Observer) -> Records:
    """Return the kernels' BODY records for the Shapiro delays of the Sun and of any planets."""
    scale, radius = observer.conventions.shapiro_scale_s, observer.conventions.sun_radius_s
    wider = max(1.0, observer.offset_s / _EARTH_RADIUS_S)
    panel, day = _SUN_REACH_RADII
    rows = [(scale, radius, panel * radius, wider * day * radius, observer.offset_s > 0)]
    panel, day = _PLANET_REACH_S
    if observer.planets:
        rows += [
            (2 * planet.mass_s, planet.radius_s, panel, wider * day, False) for planet in PLANETS
        ]
    return np.array(rows, BODY)


class Panels(Shared):
    """The solar system's delay Δτ and its rate at fixed times, by the faster of two loops."""

    def __init__(self, observer: Observer, gps: Floats) -> None:
        self._observer, self._gps = observer, gps
        self.first, self.last = extremes(gps)
        self._bodies = _bodies(observer)

        self._find_runs()

        self._by_panel = gps.size >= _STAMPS_TO_REPAY_A_RUN * self._starts.size
        if self._by_panel:
            self._describe_runs()
            self._table = self._at_nodes
        elif gps.size > WIDTH * self._lower.size:  # there are fewer nodes than stamps
            self._table = self._at_stamps(self._at_nodes)
        else:
            instants = _in_blocks(gps)
            self._table = _new_table(SUN + len(self._bodies), len(instants))
            _sample(observer, instants, self._table)

    def _find_runs(self) -> None:
        """Find the edges of the panels that hold stamps, and each run's first stamp and panel.

        A panel is the time span of one polynomial; a run is consecutive timestamps in one panel.
        """
        edges = self._observer.edges(self.first, self.last)
        starts, panels = np.empty((2, self._gps.size), dtype=np.int64)
        count = runs.find_runs(self._gps, edges, starts, panels)
        in_use = np.zeros(edges.size, dtype=bool)
        in_use[panels[:count]] = True
        used = np.flatnonzero(in_use)
        self._lower, self._upper = edges[used], edges[used + 1]
        self._starts = starts[:count].copy()
        self._panel_of_run = np.cumsum(in_use)[panels[:count]] - 1  # counting only those in use

    @cached_property
    def reach_s(self) -> float:
        """Return a bound in seconds on the solar system's delay |Δτ|, for any source."""
        largest = max(self._table[OBSERVER].max(), -self._table[OBSERVER].min())
        return 3 * float(largest) + 1

    def _add_days(self) -> Indices:
        """Append a time span for each day, which covers all the panels that start on that day.

        Return, for each panel, the index of its day's span, which is also its block in the table.
        """
        panels = self._lower.size
        _, firsts, day = np.unique(self._lower // DAY_S, return_index=True, return_inverse=True)
        self._lower = np.append(self._lower, self._lower[firsts])
        self._upper = np.append(self._upper, np.maximum.reduceat(self._upper, firsts))
        return panels + day

    def _describe_runs(self) -> None:
        """Build the kernel's RUN records, and each timestamp's place within its panel.

        A panel is the time span of one polynomial; a run is consecutive timestamps in one panel.
        """
        panel = self._panel_of_run
        day = self._add_days()[panel]
        centres, half_widths = self._centres, self._half_widths

        self._runs = np.zeros(panel.size, runs.RUN)
        self._runs["start"] = self._starts
        self._runs["stop"] = np.append(self._starts[1:], self._gps.size)
        self._runs["panel"] = panel
        self._runs["day"] = day
        self._runs["day_centre"] = (centres[panel] - centres[day]) / half_widths[day]
        self._runs["day_half_width"] = half_widths[panel] / half_widths[day]
        departures, x = np.zeros(self._gps.size, np.int32), np.zeros(self._gps.size)
        runs.describe_runs(self._gps, centres, half_widths, self._runs, (departures, x))
        kinds = self._runs["kind"]
        self._places = (
            departures if runs.NEARLY_EVEN in kinds else np.empty(0, np.int32),
            x if runs.UNEVEN in kinds else np.empty(0),
        )

    @property
    def _centres(self) -> Floats:
        return (self._upper + self._lower) / 2

    @property
    def _half_widths(self) -> Floats:
        return (self._upper - self._lower) / 2

    @cached_property
    def _at_nodes(self) -> Floats:
        """Return the table of the observer's track at each panel's interpolation nodes.

        Blocks for any whole days follow, and hold the track of `observer.centre`.
        """
        nodes = self._centres[:, None] + self._half_widths[:, None] * NODES
        table = _new_table(SUN + len(self._bodies), len(nodes))
        panels = self._panel_of_run.max() + 1
        _sample(self._observer, nodes[:panels], table[:, :panels])
        _sample(self._observer.centre, nodes[panels:], table[:, panels:])
        return table

    def _at_stamps(self, at_nodes: Floats) -> Floats:
        """Interpolate a table from the panels' nodes to the timestamps, in blocks of eight."""
        panel = np.repeat(self._panel_of_run, np.diff(self._starts, append=self._gps.size))
        x = _in_blocks((self._gps - self._centres[panel]) / self._half_widths[panel])
        firsts = WIDTH * _in_blocks(panel).ravel()
        table, fields = _new_table(len(at_nodes), len(x)), np.empty((4, x.size))
        for group, nodes in zip(table, at_nodes, strict=True):
            by_field = nodes.swapaxes(0, 1).reshape(4, -1).copy()  # (field, panel × node)
            interpolate(by_field, AT_NODES, firsts, x.ravel(), fields)
            group[:] = fields.reshape(4, -1, WIDTH).swapaxes(0, 1)  # (block, field, lane)
        return table

    @cached_property
    def _rates(self) -> Floats:
        rates = _new_table(*self._at_nodes.shape[:2])
        np.divide(slopes(self._at_nodes), self._half_widths[:, None, None], out=rates)
        return rates if self._by_panel else self._at_stamps(rates)

    def delay(self, sky: Records, out: Floats) -> None:
        self._fill(_NO_RATES, sky, out)

    def rate(self, sky: Records, out: Floats) -> None:
        self._fill(self._rates, sky, out)

    def _fill(self, rates: Floats, sky: Records, out: Floats) -> None:
        table, bodies = self._table, self._bodies
        if self._by_panel:
            scratch = np.empty((2 * len(table), 1, 4, WIDTH))
            solar.over_panels(table, rates, bodies, self._runs, self._places, sky, out, scratch)
        else:
            solar.at_blocks(table, rates, bodies, sky, out)
