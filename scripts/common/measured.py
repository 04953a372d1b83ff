"""Our value of each claim that is not a timing, from a folder's products."""

import numpy as np

from common.job import Job
from common.tables import Row, read_csv


def cosine_against_sine(sweep: list[Row]) -> dict[str, int]:
    """Count the eccentricities, up to 0.5 and above it, where sin E needs more vectors than cos E.

    Section 2.2 says that up to e = 0.5 cos E never needs fewer, and that beyond it sin E needs
    more.
    """
    sin_larger = [row["max_eccentricity"] for row in sweep if row["sin_bases"] > row["cos_bases"]]
    return {
        "low_ecc_cos_smaller": sum(ecc <= 0.5 for ecc in sin_larger),
        "high_ecc_sin_larger": sum(ecc > 0.5 for ecc in sin_larger),
    }


def untimed_claims(job: Job) -> dict[str, float]:
    validation = job.load(job.input.validation, "validation")
    spline = job.load(job.input.spline, "spline residuals")
    binary = job.load(job.input.accuracy, "binary residuals")
    delays = np.array([binary[case] for case in ("delay", "spline", "rescaled")])
    shapiro_errors = job.load(job.input.delays, "delays by term")["geocentre_shapiro_errors"]
    sweep = read_csv(job.input.sweep)
    sizes = [max(row["sin_bases"], row["cos_bases"]) for row in sweep]
    return {
        "ssb_bases": job.load_basis(job.input.ssb_basis).size,
        "ssb_bases_at_10ms": job.load(job.input.ssb_size_at_10ms, "basis size")["vectors"],
        "ssb_enrichment_points": validation["added"],
        "ssb_max_residual_ns": 1e9 * validation["errors"].max(),
        "spline_percent_above_floor": spline["percent_above"][0],
        "spline_percent_above_1ns": spline["percent_above"][1],
        "spline_percent_above_10ns": spline["percent_above"][2],
        "spline_max_ns": 1e9 * spline["largest"],
        "geocentre_shapiro_ns": 1e9 * shapiro_errors.mean(),
        "geocentre_shapiro_max_ns": 1e9 * shapiro_errors.max(),
        "sin_bases": job.load_basis(job.input.sin).size,
        "cos_bases": job.load_basis(job.input.cos).size,
        "circular_bases": sizes[0],
        "eccentric_bases": sizes[-1],
        **cosine_against_sine(sweep),
        "anomaly_max_residual": max(binary["sin"].max(), binary["cos"].max()),
        "bt_percent_above_100ns": 100 * (delays > 1e-7).mean(axis=1).max(),
        "bt_max_ns": 1e9 * delays.max(),
        "linear_mean_ns": 1e9 * binary["linear_mean"].mean(),
        "linear_max_ns": 1e9 * binary["linear"].max(),
        "linear_rescaled_max_ns": 1e9 * binary["linear_rescaled"].max(),
        "linear_any_period_mean_ns": 1e9 * binary["linear_any_period_mean"].mean(),
        "linear_any_period_max_ns": 1e9 * binary["linear_any_period"].max(),
    }
