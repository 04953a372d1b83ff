"""Imports run one way: from higher layers of the package to lower, and never in a circle."""

import ast
import graphlib
import subprocess
import sys
from pathlib import Path

import baryrom

SOURCE = Path(baryrom.__file__).parent
FLOORS = [
    {"core"},
    {"kernels"},
    {"time", "rom", "detection"},
    {"observer"},
    {"model"},
    {"solar", "binary"},
    {"pulsar"},
    {"inputs"},
    {"events"},
    {"cli", "cwinpy", "pyfstat"},
]
MODULES = {
    ".".join(["baryrom", *path.relative_to(SOURCE).with_suffix("").parts]): path
    for path in SOURCE.glob("*/**/*.py")
    if path.stem != "__init__" and "_workflow" not in path.parts
}


def imports_of(path):
    """Return the names that a file imports, even within functions or for the type checker."""
    names = set()
    for node in ast.walk(ast.parse(path.read_bytes())):
        if isinstance(node, ast.Import):
            names |= {alias.name for alias in node.names}
        elif isinstance(node, ast.ImportFrom):
            names |= {node.module, *(f"{node.module}.{alias.name}" for alias in node.names)}
    return names


GRAPH = {name: imports_of(path) & MODULES.keys() for name, path in MODULES.items()}


def test_imports_run_down_the_floors():
    height = {folder: number for number, floor in enumerate(FLOORS) for folder in floor}
    for name, imported in GRAPH.items():
        own = name.split(".")[1]
        for other in {each.split(".")[1] for each in imported} - {own}:
            assert height[other] < height[own], f"{name} imports from {other}"


def test_no_modules_import_each_other():
    assert len(list(graphlib.TopologicalSorter(GRAPH).static_order())) == len(MODULES)


def test_an_edited_script_of_an_earlier_release_finds_what_it_imports():
    subprocess.run(
        [sys.executable, Path(__file__).parent / "data/released_imports.txt"], check=True
    )
