"""The public `baryrom.rom`, on families of known rank and against plain NumPy."""

import fcntl
from pathlib import Path

import h5py
import numpy as np
import pytest

from baryrom.rom import build_basis, load_basis

T = np.linspace(0, 1, 301)


def chirps(count, seed=0, cycles=8):
    frequency, drift = np.random.default_rng(seed).uniform(size=(2, count, 1))
    return np.exp(2j * np.pi * T * (cycles * frequency + 3 * drift * T))


def residuals(basis, snapshots):
    return np.abs(basis.reconstruct(snapshots[:, basis.nodes]) - snapshots).max(axis=1)


@pytest.mark.parametrize("imaginary", [0, 1j])
@pytest.mark.parametrize("scale", [1, 1e-26])
def test_a_family_of_known_rank(imaginary, scale):
    rng = np.random.default_rng(1)
    left, right = (rng.normal(size=s) + imaginary * rng.normal(size=s) for s in ((60, 7), (7, 203)))
    basis = build_basis(scale * left @ right, scale * 1e-9)
    assert basis.size == 7
    assert basis.vectors.dtype == left.dtype
    assert np.allclose(basis.vectors @ basis.vectors.T.conj(), np.eye(7), atol=1e-13)
    assert basis.reconstruct(right[None, :, basis.nodes])[0] == pytest.approx(right)


@pytest.mark.parametrize("snapshots", [chirps(200), chirps(200).real, chirps(200).T[:, ::2]])
def test_the_picks_are_those_of_a_plain_greedy_search(snapshots):
    before = snapshots.copy()
    basis = build_basis(snapshots, 1e-6)
    left, row, errors = snapshots.copy(), 0, []
    for node in basis.nodes:
        assert abs(left[row, node]) == pytest.approx(np.abs(left[row]).max())
        left -= np.outer(left[:, node], left[row] / left[row, node])
        row = np.abs(left).max(axis=1).argmax()
        errors.append(np.abs(left[row]).max())
    assert basis.errors == pytest.approx(errors, rel=1e-5)
    assert residuals(basis, snapshots).max() == pytest.approx(basis.errors[-1], rel=1e-5)
    assert basis.errors[-1] <= 1e-6
    assert np.array_equal(snapshots, before)


@pytest.mark.parametrize("part", [np.real, np.asarray])
def test_validation_and_enrichment(part, tmp_path):
    build_basis(part(chirps(12)), 1e-7).save(tmp_path / "starved.h5")
    starved, new = load_basis(tmp_path / "starved.h5"), part(chirps(300, seed=1))
    assert starved.validate(new) == pytest.approx(residuals(starved, new))
    assert starved.validate(new).max() > 1e-2
    richer = starved.enrich(new)
    assert residuals(richer, np.vstack([new, part(chirps(12))])).max() <= 1e-7
    assert np.array_equal(richer.vectors[: starved.size], starved.vectors)
    assert np.allclose(richer.vectors @ richer.vectors.T.conj(), np.eye(richer.size), atol=1e-13)
    assert richer.size == len(richer.errors) <= build_basis(new, 1e-7).size + 12
    assert richer.enrich(new).size == richer.size


def test_a_stored_basis_keeps_its_settings_and_units(tmp_path):
    basis = load_basis(Path(__file__).parents[1] / "data" / "basis_format1.h5")
    basis.save(tmp_path / "a.h5")
    with h5py.File(tmp_path / "a.h5", "a") as file:
        file.attrs["settings"], file["times"].attrs["unit"] = '{"seed": 1}', "s"
    load_basis(tmp_path / "a.h5").save(tmp_path / "b.h5")
    assert load_basis(tmp_path / "b.h5").settings == {"seed": 1}
    with h5py.File(tmp_path / "b.h5") as file:
        assert file["times"].attrs["unit"] == "s"


def test_a_basis_opens_where_it_cannot_be_locked(tmp_path):
    build_basis([[1, 0], [0, 1]], 1e-9).save(tmp_path / "a.h5")
    with (tmp_path / "a.h5").open() as file:
        fcntl.flock(file, fcntl.LOCK_EX)
        assert load_basis(tmp_path / "a.h5").size == 2


def test_a_released_basis_can_be_used_and_enriched(tmp_path):
    basis = load_basis(Path(__file__).parents[1] / "data" / "basis_format1.h5")
    assert basis.validate(basis.vectors).max() < 1e-12
    other = np.random.default_rng(0).normal(size=(1, basis.vectors.shape[1])) * 1j
    basis.enrich(other).save(tmp_path / "richer.h5")
    assert residuals(load_basis(tmp_path / "richer.h5"), other) < 1e-12


@pytest.mark.parametrize(
    ("snapshots", "tolerance", "message"),
    [
        (T, 1e-3, r"shape \(M, N\)"),
        (np.empty((0, 5)), 1e-3, "shape"),
        ([[1, 2], [3]], 1e-3, "different lengths"),
        ([["a"]], 1e-3, "real or complex"),
        ([[1, 2], [3, complex(0, np.nan)]], 1e-3, r"snapshots\[1\] holds a NaN"),
        ([[1e200, 1]], 1e-3, "scale it"),
        (np.ma.masked_less([[1, 2]], 2), 1e-3, "masked"),
        (np.zeros((3, 4)), 1e-3, "zero throughout"),
        (np.broadcast_to(1.0, (10**6, 10**7)), 1e-3, "GB of memory"),
        (np.eye(3), 0, "positive"),
        (np.eye(3), np.nan, "positive"),
        (np.eye(3), "tight", "real number"),
    ],
)
def test_bad_input(snapshots, tolerance, message):
    with pytest.raises(ValueError, match=message):
        build_basis(snapshots, tolerance)


def test_bad_use():
    basis = build_basis(np.eye(3, 5), 1e-9)
    for call, value, message in (
        (basis.reconstruct, np.ones(5), r"\(\.\.\., 3\)"),
        (basis.reconstruct, [1, np.inf, 2], "infinity"),
        (basis.validate, np.ones((2, 4)), r"\(M, 5\)"),
        (basis.enrich, np.full((2, 5), np.nan), "NaN"),
    ):
        with pytest.raises(ValueError, match=message):
            call(value)


@pytest.mark.parametrize("size", [1e-101, 1e-120, 1e-200, 5e-324])
@pytest.mark.parametrize("row", [0, 7])
@pytest.mark.parametrize("part", [np.real, np.asarray])
def test_a_negligible_row_changes_nothing(part, row, size):
    snapshots = part(chirps(40))
    faint = size * part(chirps(1, seed=2))
    with_faint = np.insert(snapshots, row, faint, axis=0)
    basis = build_basis(with_faint, 1e-6)
    assert np.array_equal(basis.vectors, build_basis(snapshots, 1e-6).vectors)
    assert basis.validate(with_faint).max() <= 1e-6
    assert basis.enrich(faint).size == basis.size
    assert build_basis(snapshots[:5], 1e-6).enrich(with_faint).validate(with_faint).max() <= 1e-6


def test_a_set_that_is_negligible_throughout():
    with pytest.raises(ValueError, match=r"reach only 1\.0e-200: scale them"):
        build_basis(1e-200 * chirps(5), 1e-210)
    assert build_basis(1e-20 * chirps(5), 1e-6).validate(1e-20 * chirps(5)).max() < 1e-6


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("factor", [1e3, 1e6, 1e12])
def test_larger_snapshots_add_no_rounding_error_to_a_basis(factor):
    rng = np.random.default_rng(3)
    shapes = rng.normal(size=(9, 400))
    basis = build_basis(rng.normal(size=(50, 6)) @ shapes[:6], 1e-12)
    for rank in (6, 9):
        larger = factor * rng.normal(size=(300, rank)) @ shapes[:rank]
        with pytest.warns(UserWarning, match="below the rounding error of these") as caught:
            richer = basis.enrich(larger)
        assert (richer.size, len(caught)) == (rank, 1)
        assert richer.validate(larger).max() < 1e-13 * np.abs(larger).max()
    faint = 1e-10 * rng.normal(size=(1, 400))  # the large ones have not blunted it
    assert richer.enrich(faint).validate(faint).max() <= 1e-12
