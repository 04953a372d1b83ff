"""Residuals at half steps, when V, r_se and |r_se| are each taken there by a cubic spline."""

from dataclasses import replace

import numpy as np

from baryrom.observer.ephemeris.packaged import NamedEphemeris
from baryrom.rom.greedy import greedy_search
from baryrom.rom.interpolant import spline_resample
from common.families import SkyFamily
from common.four_hourly import FourHourlyEphemeris
from common.job import Job, run
from common.sky import ReducedDelay, draw_sky, explicit_delay, load_track, paper_observer

EPHEMERIDES = {"table": FourHourlyEphemeris, "smooth": NamedEphemeris}
THRESHOLDS_S = (7.4e-13, 1e-9, 1e-8)  # the first is the paper's largest residual with no spline
DECADES, BINS_A_DECADE = (-15, 5), 3


def main(job: Job) -> None:
    basis, settings = job.load_basis(job.input.basis), job.settings
    observer = paper_observer(settings, EPHEMERIDES[job.wildcards.kind])
    gps, half_steps = basis.times, (basis.times[:-1] + basis.times[1:]) / 2

    # The same greedy points give the basis along this ephemeris's own track.
    track = load_track(job) if job.wildcards.kind == "smooth" else observer.track(gps)
    basis = greedy_search(SkyFamily(track), basis.greedy_points, basis.rounding, stream=True)
    reduced = ReducedDelay.along(track, basis.interpolant())
    reduced = replace(
        reduced,
        interpolant=reduced.interpolant.resample(half_steps),
        from_sun=np.ascontiguousarray(spline_resample(gps, reduced.from_sun, half_steps)),
        distance=spline_resample(gps, reduced.distance, half_steps),
    )

    track = observer.track(half_steps)
    sky = draw_sky(job.random("spline"), settings["spline_sky_points"])
    edges = np.logspace(*DECADES, BINS_A_DECADE * (DECADES[1] - DECADES[0]) + 1)
    counts, above, largest = np.zeros(edges.size - 1), np.zeros(len(THRESHOLDS_S)), 0.0
    for ra, dec in sky[::-1]:  # the first comes last, and is kept as the example
        residual = reduced.delay(ra, dec) - explicit_delay(track, ra, dec)
        size = np.abs(residual)
        counts += np.histogram(size, edges)[0]
        above += [np.count_nonzero(size > threshold) for threshold in THRESHOLDS_S]
        largest = max(largest, size.max())
    total = len(sky) * half_steps.size
    arrays = {
        "gps": half_steps,
        "example": residual,
        "example_sky": sky[0],
        "edges": edges,
        "percent_in_bin": 100 * counts / total,
        "percent_above": 100 * above / total,
        "largest": largest,
    }
    job.save(job.output[0], "spline residuals", arrays)


if __name__ == "__main__":
    run(main)
