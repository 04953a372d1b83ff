"""The rows of Table 2, and the interpolation timings in the text beside it."""

from functools import partial

import numpy as np
from scipy.interpolate import splev, splrep

from baryrom import Orbit
from baryrom.rom.validation import validate
from baryrom.solar.equations import blandford_teukolsky
from common.families import AnomalyFamily
from common.job import Job, run
from common.orbits import FUNCTIONS, ReducedAnomaly
from common.peers import LalSuite
from common.tables import write_timings
from common.timing import best_time, checked

START_GPS, ARGP = 1.2e9, 1.2
SPEED = 1e-4  # the orbit's v/c. LALSuite and Eq. 7 part at its square.


def main(job: Job) -> None:
    bases = {name: job.load_basis(job.input[name]) for name in FUNCTIONS}
    model = ReducedAnomaly(*(basis.interpolant() for basis in bases.values()))
    times, period = model.times, float(model.times[-1])
    ecc, passage, asini = (
        0.8 * job.settings["max_eccentricity"],
        period / 4,
        SPEED * period / (2 * np.pi),
    )
    elements = period, asini, ecc, ARGP

    lalsuite = LalSuite(START_GPS + times)
    barycentric = lalsuite.states_kept(1.0, 0.5)
    barycentric.DeltaT.data = times  # so that all are timed on the same stamps

    def by_lalsuite() -> object:
        return lalsuite.add_binary(barycentric, *elements, START_GPS + passage)

    at_nodes, (sine, cosine) = model.at_nodes(ecc, passage), model.sin_cos(ecc, passage)
    delay, reference = (
        blandford_teukolsky(sine, cosine, *elements, 0.0),
        -lalsuite.delay_of(by_lalsuite()),
    )
    point = np.array([[ecc, passage]])
    basis_error = sum(validate(AnomalyFamily(times, name), bases[name], point)[0] for name in bases)
    limit = 1e-6 + 10 * asini * SPEED**2 / (1 - ecc) ** 2
    checked("the paper's method", delay, reference, limit + 2 * asini * basis_error)
    checked("Orbit.delay", Orbit(*elements, passage).delay(times), reference, limit)

    time = partial(best_time, repeats=job.settings["timing_repeats"])
    full, spline, half_steps = time(by_lalsuite), splrep(times, delay), (times[:-1] + times[1:]) / 2
    # A2 and B2 are for one basis, as in the paper: half the time for both.
    nodes = time(lambda: model.at_nodes(ecc, passage)) / 2
    product = (
        time(lambda: (model.sin.reconstruct(at_nodes[0]), model.cos.reconstruct(at_nodes[1]))) / 2
    )
    sizes = " or ".join(str(size) for size in sorted({basis.size for basis in bases.values()}))
    rows = [
        ("full", "", f"Δ_B by LALSuite, with its rate ({times.size:,} evaluations)", 1600, full),
        ("one", "", "Δ_B by LALSuite (1 evaluation, as a share of those)", 0.5, full / times.size),
        ("matrix", "", "V = S⁻¹R", 2200, time(bases["sin"].interpolant)),
        ("nodes", "A2", f"h′ = sin E or cos E ({sizes} evaluations)", 20, nodes),
        ("product", "B2", "h′V", 27, product),
        (
            "delay",
            "C2",
            "Δ_B from sin E and cos E",
            38,
            time(lambda: blandford_teukolsky(sine, cosine, *elements, 0.0)),
        ),
        (
            "spline_fit",
            "",
            "Fitting a cubic spline to Δ_B",
            500,
            time(lambda: splrep(times, delay)),
        ),
        ("spline_use", "", "Evaluating that spline", 270, time(lambda: splev(half_steps, spline))),
        (
            "linear",
            "",
            "Linear interpolation instead",
            100,
            time(lambda: np.interp(half_steps, times, delay)),
        ),
        (
            "library",
            "",
            "Orbit.delay, in place of all these",
            "",
            time(lambda: Orbit(*elements, passage).delay(times)),
        ),
    ]
    write_timings(job.output[0], rows)


if __name__ == "__main__":
    run(main)
