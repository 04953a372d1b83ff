"""Which of this project's modules a script uses, read from its import statements."""

import ast
import hashlib
import os
from collections.abc import Iterator
from functools import cache
from pathlib import Path

import baryrom.rom

_ROOTS = (Path(baryrom.__file__).parents[1], Path(__file__).parents[2] / "scripts")
_PACKAGES = ("baryrom", "common", "benchmark")
_LAZY = {
    "baryrom": baryrom._MODULES,
    "baryrom.rom": dict.fromkeys(baryrom.rom.__all__, "snapshots"),
}


def shortest_path(path: Path) -> str:
    """Relative if within the working folder, so that moving that folder reruns nothing."""
    return os.path.relpath(path) if path.is_relative_to(Path.cwd()) else str(path)


def digest(script: Path) -> str:
    """Of the script and all that it imports, directly or not. Where they lie plays no part."""
    found, pending = set(), [script]
    while pending:
        if (path := pending.pop()) not in found:
            found.add(path)
            pending.extend(_imports(path))
    return hashlib.sha256(b"".join(sorted(map(_hash, found)))).hexdigest()[:12]


@cache
def _hash(path: Path) -> bytes:
    return hashlib.sha256(path.read_bytes()).digest()


@cache
def _imports(path: Path) -> list[Path]:
    files = (
        root / f"{name.replace('.', '/')}.py"
        for name in _imported_names(path)
        if name.split(".")[0] in _PACKAGES
        for root in _ROOTS
    )
    return [file for file in files if file.name in _names_in(file.parent)]


@cache
def _names_in(folder: Path) -> set[str]:
    """Exact names: on some file systems Orbit.py "exists" because orbit.py does."""
    return {path.name for path in folder.glob("*.py")}


def _imported_names(path: Path) -> Iterator[str]:
    for node in ast.walk(ast.parse(path.read_bytes())):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom) and node.module:
            yield node.module
            for alias in node.names:
                lazy = _LAZY.get(node.module, {})
                yield f"{node.module}.{lazy.get(alias.name, alias.name)}"
