"""A coherent follow-up that draws a new sky position, or a new orbit, for every template.

It has three arms, which differ only in the code that gives the delays.
"""

import time
from collections.abc import Callable
from functools import partial

import numpy as np

from baryrom import Barycenter, Orbit, read_par
from baryrom.core.arrays import Floats
from common.injection import SITE
from common.job import Job, run
from common.peers import LalSuite
from common.statistic import Statistic
from common.timing import best_time, checked

HALF_WIDTH_CELLS = 2.0

Arms = dict[str, Callable[..., Floats]]  # each takes a template's parameters and gives its delays


def sky_arms(gps: Floats, par: str) -> Arms:
    source = read_par(par)
    peer = LalSuite(gps, SITE, str(source.ephemeris), source.units)
    bary, out = Barycenter(gps, SITE, source.ephemeris, source.units), np.empty(gps.size)
    return {
        "lal_full": lambda ra, dec: peer.in_full(ra, dec).data,
        "lal_kept": lambda ra, dec: peer.delay_of(peer.states_kept(ra, dec)),
        "baryrom": lambda ra, dec: bary.delay(ra, dec, out),
    }


def binary_arms(gps: Floats, par: str) -> Arms:
    """Return each code's function from (asini, period, tp) to the binary delay.

    The sky position is fixed, so each code finds the solar system's delay only once.
    """
    source = read_par(par)
    if source.binary is None:
        raise ValueError(f"{par} has no orbit to search around")
    shape = source.parameters["ecc"], source.parameters["argp"]
    peer = LalSuite(gps, SITE, str(source.ephemeris), source.units)
    full, kept = peer.in_full(source.ra, source.dec), peer.states_kept(source.ra, source.dec)
    times, out = gps + source.delays(gps, SITE).solar_system, np.empty(gps.size)
    return {
        "lal_full": lambda asini, period, tp: peer.binary_in_full(full, period, asini, *shape, tp),
        "lal_kept": lambda asini, period, tp: (
            kept.DeltaT.data - peer.add_binary(kept, period, asini, *shape, tp).DeltaT.data
        ),
        "baryrom": lambda asini, period, tp: Orbit(period, asini, *shape, tp).delay(times, out),
    }


def search(
    statistic: Statistic, delays: Callable[..., Floats], templates: Floats
) -> tuple[Floats, float]:
    """Return the statistic of each template, and the seconds that one took on average."""
    statistic(delays(*templates[0]))  # compiles, and fills LALSuite's Earth states
    start = time.process_time()
    values = [statistic(delays(*template)) for template in templates.tolist()]
    return np.array(values), (time.process_time() - start) / len(templates)


def main(job: Job) -> None:
    name, data = job.wildcards.search, job.load(job.input.data, "search data")
    arms = (sky_arms if name == "sky" else binary_arms)(data["gps"], job.input.par)
    statistic = Statistic(
        *(data[key] for key in ("data", "antenna", "variance", "frequency", "removed"))
    )
    shape = job.settings["search_templates"], data["cells"].size
    offsets = job.random(f"{name} templates").uniform(-HALF_WIDTH_CELLS, HALF_WIDTH_CELLS, shape)
    templates = data["centre"] + data["cells"] * offsets

    seconds = {}
    values, seconds["baryrom"] = search(statistic, arms["baryrom"], templates)
    # The slow arms take a subset that runs from the loudest template to the quietest.
    ranks = np.linspace(0, len(values) - 1, job.settings["search_slow_templates"]).astype(int)
    subset, mismatch = np.argsort(-values)[ranks], 0.0
    for arm in ("lal_full", "lal_kept"):
        theirs, seconds[arm] = search(statistic, arms[arm], templates[subset])
        peak = values.max()
        mismatch = max(mismatch, checked(f"{arm}'s 2F", theirs / peak, values[subset] / peak, 0.01))

    at_truth = arms["lal_full"](*data["truth"])
    arrays = {
        "offsets": templates - data["truth"],
        "values": values,
        "at_truth": statistic(at_truth),
        "mismatch": mismatch,
        "core_seconds": best_time(partial(statistic, at_truth), 3),
    }
    for arm, delays in arms.items():
        arrays[f"{arm}_seconds"] = seconds[arm]
        arrays[f"{arm}_delay_seconds"] = best_time(partial(delays, *data["truth"].tolist()), 2)
    job.save(job.output[0], "search", arrays)


if __name__ == "__main__":
    run(main)
