"""Faults in the cache of compiled loops, flagged arrays, and the notice of compiling."""

import ast
import errno
import importlib.util
import io
import sys
import tempfile
from pathlib import Path

import numpy as np
import pytest
from numba import config
from numba.core import event

import baryrom
from baryrom import Barycenter, Orbit, read_par
from baryrom.kernels import cache, compiler
from baryrom.rom import build_basis
from conftest import START
from pulsars import PULSARS

TINY = """
from baryrom.kernels.compiler import compiled_kernel

@compiled_kernel
def first_sum(values, pair):
    return values[0] + pair[0][0] + pair[1]
"""


@pytest.fixture
def new_kernel(tmp_path, monkeypatch):
    """Return a function that loads a tiny kernel as a new process would, cached under tmp_path."""
    monkeypatch.setattr(config, "CACHE_DIR", str(tmp_path / "cache"))
    (tmp_path / "tiny.py").write_text(TINY)

    def load():
        spec = importlib.util.spec_from_file_location("tiny", tmp_path / "tiny.py")
        module = importlib.util.module_from_spec(spec)
        monkeypatch.setitem(sys.modules, "tiny", module)
        spec.loader.exec_module(module)
        return module.first_sum

    return load


def was_cached(kernel):
    assert kernel(np.ones(2), (np.ones(2), 1.0)) == 3
    return bool(kernel.stats.cache_hits)


def read_only(values):
    values = np.array(values)
    values.flags.writeable = False
    return values


def unaligned(values):
    return np.frombuffer(bytearray(b"x" + values.tobytes()), offset=1).reshape(values.shape)


def strided(values):
    return np.repeat(values, 2, axis=-1)[..., ::2]


def byte_swapped(values):
    return values.astype(values.dtype.newbyteorder())


def zero_machine_code(content):
    """Zero 64 bytes of the ELF object in a cache file's content, leaving a valid pickle."""
    start = content.find(b"\x7fELF") + 64
    return content[:start] + bytes(64) + content[start + 64 :]


@pytest.mark.slow
@pytest.mark.parametrize(
    "damage", [lambda _: b"", lambda content: content[:-40], lambda _: b"text", zero_machine_code]
)
def test_a_damaged_file_is_replaced(new_kernel, tmp_path, damage):
    assert not was_cached(new_kernel())
    [path] = tmp_path.rglob("*.nbc")
    path.write_bytes(damage(path.read_bytes()))
    assert [was_cached(new_kernel()), was_cached(new_kernel())] == [False, True]


def test_an_entry_for_other_arguments_is_not_run(new_kernel, tmp_path):
    kernel = new_kernel()
    assert not was_cached(kernel)
    (for_floats,) = tmp_path.rglob("*.nbc")
    kernel(np.ones(2, int), (np.ones(2, int), 1))
    (for_integers,) = set(tmp_path.rglob("*.nbc")) - {for_floats}
    for_floats.write_bytes(for_integers.read_bytes())
    assert not was_cached(new_kernel())


@pytest.mark.slow
@pytest.mark.parametrize(
    ("modes", "code"), [("w", errno.ENOSPC), ("w", errno.EDQUOT), ("rw", errno.EACCES)]
)
@pytest.mark.parametrize("is_filled", [False, True])
def test_a_full_or_forbidden_cache(new_kernel, monkeypatch, modes, code, is_filled):
    def refusing_open(path, mode="r", *arguments, **options):
        if path.is_relative_to(config.CACHE_DIR) and mode[0] in modes:
            raise OSError(code, "refused", path)
        return open(path, mode, *arguments, **options)  # noqa: PTH123

    if is_filled:
        was_cached(new_kernel())
    monkeypatch.setattr(Path, "open", refusing_open)
    monkeypatch.setattr(cache, "FAILED_SAVES", [])
    was_cached(new_kernel())
    assert was_cached(new_kernel()) == (is_filled and "r" not in modes)


def test_a_filled_cache_serves_where_no_folder_is_writable(new_kernel, monkeypatch):
    def refuse(*_, **__):
        raise OSError(errno.EROFS, "read-only")

    was_cached(new_kernel())
    monkeypatch.setattr(tempfile, "TemporaryFile", refuse)
    assert was_cached(new_kernel())


def test_the_digest_covers_all_that_kernels_import():
    root = Path(baryrom.__file__).parents[1]
    for path in set(cache.SOURCES) - {Path(cache.__file__)}:
        for node in ast.walk(ast.parse(path.read_text())):
            if isinstance(node, ast.ImportFrom) and node.module.startswith("baryrom"):
                module = root.joinpath(*node.module.split("."))
                files = (
                    [module / alias.name for alias in node.names] if module.is_dir() else [module]
                )
                assert {file.with_suffix(".py") for file in files} <= set(cache.SOURCES), path


def test_the_digest_leaves_out_comments_and_docstrings_alone():
    def statements(code):
        tree = ast.parse(code)
        for node in ast.walk(tree):
            if isinstance(node, ast.Module | ast.ClassDef | ast.FunctionDef) and ast.get_docstring(
                node
            ):
                del node.body[0]
        return ast.dump(tree)

    for path in set(cache.SOURCES) - {Path(cache.__file__)}:
        assert statements(cache.code_of(path)) == statements(path.read_bytes()), path


def test_read_only_arrays_share_the_code(new_kernel):
    kernel = new_kernel()
    for first, second in [(read_only, read_only), (np.array, read_only), (np.array, np.array)] * 2:
        assert kernel(first([1.0]), (second([2.0]), 4.0)) == 7
    assert len(kernel.signatures) == 1


@pytest.mark.parametrize(
    "flagged", [read_only, unaligned, strided, byte_swapped, np.asfortranarray]
)
def test_no_entry_point_compiles_for_flagged_arrays(flagged):
    gps, angles = START + 60.0 * np.arange(3000), np.array([0.1, 0.2])
    snapshots = np.sin(np.outer(np.linspace(1, 2, 20), np.linspace(0, 3, 50)))
    source = read_par(io.StringIO(PULSARS["DD"]))

    def results(form):
        return [
            Orbit(1e4, form(angles)).delay(form(gps)),
            Barycenter(form(gps)).delay(form(angles), form(angles)),
            source.at(form(gps)).phase(ecc=form(angles)),
            source.delays(form(gps)).total,
            build_basis(form(snapshots), tolerance=1e-8).vectors,
        ]

    expected = results(np.array)
    with event.install_recorder("numba:compile") as compiled:
        found = results(flagged)
    assert not compiled.buffer
    assert all(map(np.array_equal, found, expected))


@pytest.mark.parametrize("is_terminal", [False, True])
def test_a_terminal_is_told_once_of_compiling(new_kernel, monkeypatch, capsys, is_terminal):
    monkeypatch.setattr(sys.stderr, "isatty", lambda: is_terminal)
    monkeypatch.setattr(compiler._NOTICE, "is_due", True)
    was_cached(kernel := new_kernel())
    kernel(np.ones(2, int), (np.ones(2, int), 1))
    expected = "baryrom: compiling its loops for this machine\n" if is_terminal else ""
    assert capsys.readouterr().err == expected

    monkeypatch.setattr(compiler._NOTICE, "is_due", True)
    assert was_cached(new_kernel())
    assert not capsys.readouterr().err
