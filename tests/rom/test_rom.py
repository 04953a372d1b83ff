"""Reduced models, on families whose rank is known."""

from dataclasses import dataclass
from pathlib import Path
from types import SimpleNamespace

import h5py
import numpy as np
import pytest

from baryrom.observer.choice import make_observer
from baryrom.rom.greedy import greedy_search, orthonormalise
from baryrom.rom.snapshots import Table
from baryrom.rom.storage import as_basis, load_arrays, save_arrays, save_basis
from baryrom.rom.validation import enrich, validate
from common.families import AnomalyFamily, SkyFamily
from conftest import START

STORED = Path(__file__).parents[1] / "data" / "basis_format1.h5"
SINE = AnomalyFamily(np.arange(0.0, 3601, 12), "sin")


@dataclass
class Polynomials:
    times = np.linspace(-1, 1, 101)

    def sampler(self, parameters):
        return lambda columns: np.polynomial.polynomial.polyval(self.times[columns], parameters.T)


def orbits(count, seed=0, ecc=0.25):
    return np.random.default_rng(seed).uniform(size=(count, 2)) * [ecc, 3600]


def sky(count, seed=0):
    rng = np.random.default_rng(seed)
    return np.column_stack([rng.uniform(0, 2 * np.pi, count), np.arcsin(rng.uniform(-1, 1, count))])


@pytest.fixture(scope="module")
def basis():
    return greedy_search(SINE, orbits(500), 1e-8)


@pytest.mark.parametrize("rank", [2, 3, 9])
def test_finds_the_rank_and_no_noise(rank):
    parameters = np.random.default_rng(0).normal(size=(50, rank))
    parameters[0] = 0  # no seed
    with pytest.warns(UserWarning, match="below rounding"):
        found = greedy_search(Polynomials(), parameters, 1e-30)
    assert (found.size, found.stopped_by) == (rank, "rounding")
    assert np.abs(found.vectors @ found.vectors.T - np.eye(rank)).max() < 1e-14
    assert validate(Polynomials(), found, parameters).max() < 1e-13


def test_picks_are_those_of_algorithm_1_as_printed(basis):
    snapshots = SINE.sampler(orbits(500))(slice(None))
    rows, nodes, sigma = [0], [np.argmax(np.abs(snapshots[0]))], np.inf
    while sigma > 1e-8:
        vectors = np.linalg.qr(snapshots[rows].T)[0].T
        residuals = snapshots - snapshots[:, nodes] @ np.linalg.solve(vectors[:, nodes], vectors)
        row, node = np.unravel_index(np.argmax(np.abs(residuals)), residuals.shape)
        sigma = abs(residuals[row, node])
        rows.append(row)
        nodes.append(node)
    assert np.array_equal(basis.greedy_points, orbits(500)[rows])
    assert np.array_equal(basis.nodes, nodes)
    assert basis.errors[-1] == pytest.approx(sigma, rel=1e-4)


def test_streamed_search_picks_the_same(basis):
    streamed = greedy_search(SINE, orbits(500), 1e-8, stream=True)
    assert np.array_equal(streamed.greedy_points, basis.greedy_points)


@pytest.mark.parametrize("kind", [float, complex])
@pytest.mark.parametrize("rows", [1, 2, 3, 4, 5, 38])
@pytest.mark.parametrize("samples", [1, 15, 16, 17, 70])
def test_stored_search_of_any_shape_picks_as_the_streamed(kind, rows, samples):
    rng = np.random.default_rng([rows, samples])
    parts = rng.normal(size=(2, rows, samples)) * rng.lognormal(0, 3, size=(rows, 1))
    table = Table(parts[0] if kind is float else parts[0] + 1j * parts[1], None)
    stored, streamed = (greedy_search(table, table.rows, 1e-6, stream=on) for on in (False, True))
    assert np.array_equal(stored.greedy_points, streamed.greedy_points)
    assert np.array_equal(stored.nodes, streamed.nodes)
    assert stored.errors == pytest.approx(streamed.errors, abs=1e-9)


@pytest.mark.parametrize("samples", [7, 32, 401])
def test_linear_validation_is_the_explicit_residual(samples):
    rng = np.random.default_rng(samples)
    terms = rng.normal(size=(4, samples))
    track = SimpleNamespace(gps=np.arange(float(samples)), position=terms[:3], einstein=terms[3])
    family, points = SkyFamily(track), sky(20, 1)
    found, snapshots = greedy_search(family, sky(2), 1e-6), family.sampler(points)(slice(None))
    residuals = snapshots - snapshots[:, found.nodes] @ found.matrix
    assert validate(family, found, points) == pytest.approx(np.abs(residuals).max(axis=1))


def test_validation_is_the_explicit_residual():
    family = AnomalyFamily(np.arange(2101.0), "cos")  # more than one block each way
    found, points = greedy_search(family, orbits(100), 1e-4), orbits(200, 1)
    snapshots = family.sampler(points)(slice(None))
    residuals = snapshots - found.interpolant().reconstruct(snapshots[:, found.nodes])
    assert validate(family, found, points) == pytest.approx(
        np.abs(residuals).max(axis=1), abs=1e-14
    )


def test_gram_schmidt_is_repeated():
    vectors = np.linalg.qr(np.random.default_rng(0).normal(size=(200, 6)))[0].T
    new = orthonormalise(vectors[:5].sum(axis=0) + 1e-12 * vectors[5], vectors[:5])
    assert np.abs(vectors[:5] @ new).max() < 1e-15


def test_sky_basis_spans_position_and_einstein_delay():
    track = make_observer("H1", "DE405", "TCB", "iers").track(START + 9000.0 * np.arange(3506))
    found = greedy_search(SkyFamily(track), sky(300), 0.1)
    terms = np.vstack([track.position, track.einstein])
    assert found.size == 4
    assert np.abs(terms - terms @ found.vectors.T @ found.vectors).max() < 1e-10
    assert greedy_search(SkyFamily(track), sky(300), 0.01).size == 4


def test_enrichment_repairs_a_starved_basis():
    starved, points = greedy_search(SINE, orbits(6), 1e-8), orbits(600, 1)
    errors = validate(SINE, starved, points)
    assert errors.max() > 1e-3
    result = enrich(SINE, starved, orbits(6), points, errors)
    assert len(result.added) > 0
    assert result.errors.max() <= 1e-8
    assert validate(SINE, result.basis, orbits(600, 2)).max() < 1e-7


@pytest.mark.parametrize("tolerance", [10, 1e-2, 1e-5, 1e-8])
def test_loosened_is_a_new_search(basis, tolerance):
    fresh, cut = greedy_search(SINE, orbits(500), tolerance), basis.loosened(tolerance)
    assert np.array_equal(cut.vectors, fresh.vectors)
    assert np.array_equal(cut.errors, fresh.errors)


def test_resample_and_rescale(basis):
    def sine(times, period):  # e = 0.2, by fixed-point iteration
        anomaly = mean = 2 * np.pi * (times - 500) / period
        for _ in range(40):
            anomaly = mean + 0.2 * np.sin(anomaly)
        return np.sin(anomaly)

    whole = basis.interpolant()
    stretched = whole.rescale(2.5)
    assert stretched.times[-1] == 9000
    for model, period in ((stretched, 9000), (whole.resample(whole.times[:-1] + 6), 3600)):
        rebuilt = model.reconstruct(sine(model.node_times, period))
        assert np.abs(rebuilt - sine(model.times, period)).max() < 3e-8
    for bad in (lambda: whole.resample(np.array([3601.0])), lambda: whole.rescale(0)):
        with pytest.raises(ValueError):
            bad()


@pytest.mark.parametrize("stream", [True, False])
def test_bad_training_sets(stream):
    with pytest.raises(ValueError, match="NaN"):
        greedy_search(Polynomials(), np.array([[1.0, 2], [np.nan, 0]]), 1e-3, stream=stream)
    with pytest.raises(ValueError, match="zero throughout"):
        greedy_search(Polynomials(), np.zeros((3, 2)), 1e-3)
    with pytest.raises(ValueError, match="positive"):
        greedy_search(Polynomials(), np.ones((3, 2)), np.nan)


def load_basis(path):
    return as_basis(load_arrays(path, "reduced basis").arrays, path)


def test_round_trip_with_provenance(basis, tmp_path):
    save_basis(tmp_path / "basis.h5", basis, {"seed": 7})
    loaded = load_basis(tmp_path / "basis.h5")
    assert all(np.array_equal(value, getattr(loaded, name)) for name, value in vars(basis).items())
    stored = load_arrays(tmp_path / "basis.h5", "reduced basis")
    assert (stored.settings, stored.versions["numpy"]) == ({"seed": 7}, np.__version__)


def test_format_1_still_opens():
    stored = load_basis(STORED)
    assert (stored.size, stored.tolerance, stored.stopped_by) == (
        len(stored.nodes),
        1e-3,
        "tolerance",
    )
    assert validate(AnomalyFamily(stored.times, "sin"), stored, orbits(50, 3)).max() < 2e-3


def test_unreadable_files(tmp_path):
    path = tmp_path / "basis.h5"
    for content in (STORED.read_bytes()[:5000], b"", b"gps,delay\n"):
        path.write_bytes(content)
        with pytest.raises(ValueError, match="truncated, damaged or not an HDF5"):
            load_basis(path)
    h5py.File(path, "w").close()
    with pytest.raises(ValueError, match="not one of baryrom's"):
        load_basis(path)
    save_arrays(path, "track", {}, {})
    with pytest.raises(ValueError, match="holds 'track'"):
        load_basis(path)
    with h5py.File(path, "a") as file:
        file.attrs["format_version"] = 2
    with pytest.raises(ValueError, match="format version 2"):
        load_basis(path)


def test_failed_write_keeps_the_old_file(tmp_path):
    path = tmp_path / "old.h5"
    path.write_text("old")
    with pytest.raises(TypeError):
        save_arrays(path, "track", {"bad": object()}, {})
    assert [(each.name, each.read_text()) for each in tmp_path.iterdir()] == [("old.h5", "old")]
