"""Every speed that the docs quote, measured in one run, with each output checked."""

import numpy as np

from baryrom.rom.greedy import greedy_search
from benchmark import binaries, construction, photons, pulsars, solar, templates
from benchmark.contest import YEAR
from common.families import AnomalyFamily
from common.job import Job, run
from common.orbits import FUNCTIONS, ReducedAnomaly
from common.tables import Row, markdown, write_csv, write_text
from common.timing import processor

FULL, KEPT, N = "LALSuite in full", "LALSuite, states kept", YEAR.size

# What is compared; the case and its stamps; the peer; our method; and the least ratio wanted.
PAR_RATIOS = (
    ("`timing.delay`", "timing.delay", 300),
    ("`timing.phase`", "timing.phase", 0),
    ("`source.delays`", "source.delays", 10),
    ("`source.delays` in the lal model", "source.delays, lal model", 1),
)
EVEN, UNEVEN, LOW, HIGH = ("even", N), ("uneven", N), ("e = 0.2", N), ("e = 0.9", N)
RATIOS = (
    *(
        (f"Par file, {case}: {call}, over LALSuite", (f"par, {case}", N), "LALSuite", ours, least)
        for call, ours, least in PAR_RATIOS
        for case in pulsars.PULSARS
    ),
    *(
        (f"A batch: `{ours}`, over {peer}", templates.BATCH, peer, ours, least)
        for ours, peer, least in (
            ("timing.delay", "LALSuite", 0),
            ("timing.delay", "Barycenter and Orbit", 1 / 2),
            ("timing.phase", "Barycenter and Orbit", 1 / 3),
        )
    ),
    *(
        (
            f"Par file, {case}: `timing.frequency`, over `timing.phase`",
            (f"par, {case}", N),
            "timing.phase",
            "timing.frequency",
            1 / 5,
        )
        for case in pulsars.PULSARS
    ),
    (
        "A radio par file at 5,260 stamps: `absolute_phase`, over `phase`",
        ("radio", pulsars.RADIO_STAMPS.size),
        "timing.phase",
        "timing.absolute_phase",
        1 / 2,
    ),
    ("Ten derivatives, over PINT", templates.DERIVATIVES, "PINT", "baryrom", 100),
    (
        "Photons to phases, from file to file, over `photonphase`",
        photons.CASE,
        "PINT",
        "baryrom",
        1000,
    ),
    (
        "Photons to times, from file to file, over `barycenter`",
        photons.CASE,
        "barycenter",
        "baryrom, times",
        1,
    ),
    ("Even stamps, over LALSuite in full", EVEN, FULL, "baryrom", 1000),
    ("Even stamps, over LALSuite with states kept", EVEN, KEPT, "baryrom", 200),
    ("Even stamps, over ripple with states kept", EVEN, "ripple, states kept", "baryrom", 0),
    ("Even stamps with the rate, over LALSuite with states kept", EVEN, KEPT, "baryrom, both", 0),
    ("Even stamps, over the paper's method", EVEN, "paper's method", "baryrom", 0),
    ("Even stamps, over filling the array", EVEN, "memory limit", "baryrom", 1 / 3),
    ("Uneven stamps, over LALSuite in full", UNEVEN, FULL, "baryrom", 1000),
    ("Uneven stamps, over LALSuite with states kept", UNEVEN, KEPT, "baryrom", 200),
    ("Uneven stamps, over filling the array", UNEVEN, "memory limit", "baryrom", 1 / 3),
    ("Shuffled stamps, over LALSuite in full", ("shuffled", N), FULL, "baryrom", 0),
    (
        "Stamps 1,800 s apart, over LALSuite with states kept",
        ("sparse", N // 30),
        KEPT,
        "baryrom",
        40,
    ),
    ("100 stamps, over LALSuite in full", ("even", 100), FULL, "baryrom", 5),
    ("10,000 stamps, over astropy", ("even", 10_000), "astropy", "baryrom", 0),
    ("Rate, over LALSuite with states kept", EVEN, KEPT, "baryrom, rate", 200),
    ("Parallax and proper motion, over LALSuite in full", EVEN, FULL, "baryrom, moving", 0),
    ("The lal model, over LALSuite in full", EVEN, FULL, "baryrom, lal model", 150),
    (
        "32 positions on all cores, over one",
        ("32 positions", 32 * N),
        "baryrom",
        "baryrom, all cores",
        0,
    ),
    ("Orbit at e = 0.2, over LALSuite", LOW, "LALSuite", "baryrom", 100),
    ("Orbit at e = 0.2, over exoplanet-core", LOW, "exoplanet-core", "baryrom", 0),
    ("Orbit at e = 0.2, over the paper's method", LOW, "paper's method", "baryrom", 0),
    (
        "Orbit at shuffled times, over LALSuite",
        ("e = 0.2, shuffled", N),
        "LALSuite",
        "baryrom",
        100,
    ),
    ("Orbit at e = 0.9, over LALSuite", HIGH, "LALSuite", "baryrom", 50),
    ("Orbit at e = 0.9, over exoplanet-core", HIGH, "exoplanet-core", "baryrom", 0),
)


def target(name: str, measured: float, least: float) -> Row:
    met = "" if not least else "yes" if measured >= least else "no"
    return {"comparison": name, "speedup": measured, "target": float(least) or "", "met": met}


def main(job: Job) -> None:
    rng, repeats = job.random("benchmark"), job.settings["timing_repeats"]
    families = [AnomalyFamily(np.arange(3601.0), name) for name in FUNCTIONS]
    training = rng.uniform(size=(5000, 2)) * [0.25, 3600]
    model = ReducedAnomaly(
        *(greedy_search(each, training, 1e-8).interpolant() for each in families)
    )
    timings = [
        *pulsars.rows(rng, repeats),
        *pulsars.radio_rows(repeats),
        *templates.batch_rows(rng, repeats),
        *templates.derivative_rows(repeats),
        *photons.rows(rng),
        *solar.rows(rng, repeats),
        *binaries.rows(rng, repeats, model),
    ]
    scaling = list(construction.scaling_rows())
    greedy = {
        "sin E, e ≤ 0.25": construction.greedy_row(
            families[0].sampler(training)(slice(None)).copy()
        ),
        "complex chirps": construction.greedy_row(construction.chirps(rng)),
    }
    first_build, build = construction.first_build_seconds(), scaling[0]["build_s"]

    cost = {(row["case"], row["stamps"], row["method"]): row["ns_per_sample"] for row in timings}
    targets = [
        target(name, cost[case, stamps, peer] / cost[case, stamps, ours], least)
        for name, (case, stamps), peer, ours, least in RATIOS
        if (case, stamps, peer) in cost
    ]
    lal_call = 1e-9 * N * cost["even", N, FULL]
    targets += [
        target("A process's first build, over ten LALSuite calls", 10 * lal_call / first_build, 1),
        target("A later build, over ten LALSuite calls", 10 * lal_call / build, 1),
        *(
            target(f"`build_basis` for {name}, over arby", row["arby_s"] / row["ours_s"], 10)
            for name, row in greedy.items()
        ),
    ]
    for name, rows in {"timings": timings, "targets": targets, "scaling": scaling}.items():
        write_csv(job.output[name], rows)

    sections = [
        f"Measured on one core of: {processor()}.\n",
        markdown(
            ["Comparison", "Speed-up"], [[row["comparison"], row["speedup"]] for row in targets]
        ),
        f"A process's first `Barycenter` of a year takes {first_build:.2f} s to build, and a later "
        f"one {build:.2f} s. `baryrom delay` takes "
        f"{pulsars.command_seconds(is_cached=True):.1f} s for one stamp, and "
        f"{pulsars.command_seconds(is_cached=False):.1f} s with an empty cache.\n",
        markdown(
            ["Stamps", "Build (s)", "Call (ms)", "Kept (MB)", "Peak (MB)"],
            [list(row.values()) for row in scaling],
        ),
        markdown(
            ["Basis for", "By", "Seconds", "Vectors", "Largest residual"],
            [
                [name, label, *(row[f"{who}_{part}"] for part in ("s", "vectors", "error"))]
                for name, row in greedy.items()
                for who, label in (("ours", "baryrom"), ("arby", "arby"))
            ],
        ),
    ]
    write_text(job.output.table, "\n".join(sections))


if __name__ == "__main__":
    run(main)
