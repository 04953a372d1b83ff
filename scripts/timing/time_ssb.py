"""The rows of Table 1: LALSuite in full, the paper's steps in NumPy, and the library.

Also the spline timings in the text beside it.
"""

from functools import partial

import numpy as np
from scipy.interpolate import splev, splrep

from baryrom import Barycenter
from baryrom.rom.validation import validate
from common.families import SkyFamily
from common.job import Job, run
from common.peers import LalSuite
from common.sky import ReducedDelay, explicit_delay, load_track
from common.tables import write_timings
from common.timing import best_time, best_times, checked

RA, DEC = 1.0, 0.5
LAL_LIMIT_S = 2e-6  # LALSuite takes UT1 = UTC


def main(job: Job) -> None:
    track, basis = load_track(job), job.load_basis(job.input.basis)
    observer = [job.settings[key] for key in ("site", "ephemeris", "units")]
    lalsuite, bary = LalSuite(track.gps, *observer), Barycenter(track.gps, *observer)
    reduced = ReducedDelay.along(track, basis.interpolant())

    at_nodes, shapiro = reduced.at_nodes(RA, DEC), reduced.shapiro(RA, DEC)
    rebuilt, out = reduced.interpolant.reconstruct(at_nodes), np.empty(track.gps.size)
    basis_error = validate(SkyFamily(track), basis, np.array([[RA, DEC]]))[0]
    reference = lalsuite.in_full(RA, DEC).data
    checked("the paper's method", rebuilt - shapiro, reference, LAL_LIMIT_S + basis_error)
    checked("the explicit sum", explicit_delay(track, RA, DEC), reference, LAL_LIMIT_S)
    checked("Barycenter.delay", bary.delay(RA, DEC), reference, LAL_LIMIT_S)

    row, half_steps = reduced.interpolant.matrix[0], (track.gps[:-1] + track.gps[1:]) / 2
    spline = splrep(track.gps, row)
    checked("the spline of a row of V", splev(track.gps, spline), row, 1e-12 * np.abs(row).max())

    time = partial(best_time, repeats=job.settings["timing_repeats"])
    ways = {
        "reduced": lambda: reduced.delay(RA, DEC),
        "explicit": lambda: explicit_delay(track, RA, DEC),
    }
    whole = best_times(ways, job.settings["timing_repeats"])
    full, count = time(lambda: lalsuite.in_full(RA, DEC)), track.gps.size
    rows = [
        ("full", "", f"Δτ by LALSuite ({count:,} evaluations)", 7.6e5, full),
        ("one", "", "Δτ by LALSuite (1 evaluation, as a share of those)", 1.4, full / count),
        ("matrix", "", "V = S⁻¹R", 1.1e4, time(basis.interpolant)),
        (
            "nodes",
            "A1",
            f"h′ = Δτ without Shapiro ({basis.size} evaluations)",
            5.7,
            time(lambda: reduced.at_nodes(RA, DEC)),
        ),
        ("product", "B1", "h′V", 1.6e3, time(lambda: reduced.interpolant.reconstruct(at_nodes))),
        ("shapiro", "C1", "Shapiro delay", 2.4e4, time(lambda: reduced.shapiro(RA, DEC))),
        ("combine", "D1", "h′V − Shapiro delay", 820, time(lambda: rebuilt - shapiro)),
        (
            "spline_fit",
            "",
            "Fitting a cubic spline to a row of V",
            1e5,
            time(lambda: splrep(track.gps, row)),
        ),
        ("spline_use", "", "Evaluating that spline", 3e4, time(lambda: splev(half_steps, spline))),
        ("reduced", "", "A1 to D1, in one call", "", whole["reduced"]),
        (
            "explicit",
            "",
            "The explicit sum over a kept track, with no basis",
            "",
            whole["explicit"],
        ),
        (
            "library",
            "",
            "Barycenter.delay, in place of A1 to D1",
            "",
            time(lambda: bary.delay(RA, DEC, out)),
        ),
    ]
    write_timings(job.output[0], rows)


if __name__ == "__main__":
    run(main)
