"""A digest of the code that a script uses, found from its import statements."""

import ast
import hashlib
import os
from collections.abc import Iterator
from functools import cache
from importlib.metadata import packages_distributions, version
from pathlib import Path

import baryrom.rom

_ROOTS = (Path(baryrom.__file__).parents[1], Path(__file__).parents[2] / "scripts")
_DISTRIBUTIONS = {**packages_distributions(), "baryrom": []}  # its files count, not its version
_LAZY = {f"baryrom.{name}": f"baryrom.{module}" for name, module in baryrom._MODULES.items()}
_LAZY |= {f"baryrom.rom.{name}": "baryrom.rom.snapshots" for name in baryrom.rom.__all__}


def shortest_path(path: Path) -> str:
    """Make a path relative if it is in the working folder, so that a move reruns nothing."""
    return os.path.relpath(path) if path.is_relative_to(Path.cwd()) else str(path)


@cache
def digest(script: Path) -> str:
    """Hash a script, the modules that it imports directly or not, and its libraries' versions."""
    found, libraries, pending = set(), set(), [script]
    while pending:
        if (path := pending.pop()) not in found:
            found.add(path)
            for name in _imported_names(path):
                files = _files_of(name, script.parent)
                pending += files
                if not files:
                    libraries.update(_DISTRIBUTIONS.get(name.partition(".")[0], []))
    parts = [*map(Path.read_bytes, found), *(_version(name).encode() for name in libraries)]
    return hashlib.sha256(b"".join(sorted(parts))).hexdigest()[:12]


@cache
def _version(distribution: str) -> str:
    return f"{distribution} {version(distribution)}"


@cache
def _files_of(module: str, beside: Path) -> list[Path]:
    """Return a module's source file, and the data files beside it that the source names."""
    paths = (root / _LAZY.get(module, module).replace(".", "/") for root in (beside, *_ROOTS))
    for source in (file for path in paths for file in path.parent.glob(f"{path.name}.py")):
        text = source.read_text(encoding="utf-8", errors="replace")
        return [source, *(data for data in source.parent.glob("*.toml") if data.name in text)]
    return []


@cache
def _imported_names(path: Path) -> list[str]:
    return list(_names_in(ast.parse(path.read_bytes()))) if path.suffix == ".py" else []


def _names_in(tree: ast.Module) -> Iterator[str]:
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom) and node.module:
            yield node.module
            yield from (f"{node.module}.{alias.name}" for alias in node.names)
