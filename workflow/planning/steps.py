"""When a job is redone, and when one folder takes another's results.

The paper, each named run and each point of a scan is a *folder*: the same rules, at other
settings, under another prefix. A *step* is one job of a rule whose inputs are given to `sealed`.

1. A step's *key* is a digest of its rule's params (settings and code) and of the keys of the steps
   that make its inputs. So it is known before any job runs, and equal keys give equal results.
2. A job that ends leaves a *seal*: its key, and a digest of each file that it read and wrote.
3. Each step has one more input, its *lever*. That is dated 1970 while the seal holds, and is made
   new when it does not. Snakemake then reruns the job, as for any input that has changed.
4. A step's *home* is the folder in which others read its outputs. If another folder has them under
   the same key, that is the home, and the step is not asked for. If it is, by name, it copies them.
"""

import hashlib
import json
import os
import re
import time
import uuid
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache, cached_property
from pathlib import Path
from typing import Any

from baryrom.core.files import write_bytes
from common import seals

Paths = str | list[str]

FOLDERS: list["Folder"] = []  # those whose rules this command has loaded
_WORKFLOW = Path(__file__).resolve().parents[1]


@dataclass(eq=False)
class Folder:
    rules: Any  # Snakemake's `rules`, as the folder's own rule files see it
    lenders: Sequence[Path]  # the folders whose results it may take, the first by preference
    inputs: dict[str, Mapping[str, Paths]] = field(default_factory=dict)  # by rule
    checks: dict[str, Callable[[], bool]] = field(default_factory=dict)  # what a seal cannot tell
    steps: dict[str, "Step"] = field(default_factory=dict)  # those met so far

    @cached_property
    def root(self) -> Path:
        """The prefix that Snakemake has put before its paths."""
        log = getattr(self.rules, next(iter(self.inputs))).log[0]
        return Path(log.rpartition("logs/")[0])

    def outputs(self, rule: str) -> list[str]:
        """Without the prefix, as are all the paths here unless they are a `Path`."""
        return [str(Path(path).relative_to(self.root)) for path in getattr(self.rules, rule).output]

    def step(self, rule: str, wildcards: Mapping[str, str]) -> "Step":
        name = "-".join([rule, *(wildcards[key] for key in sorted(wildcards))])
        return self.steps.setdefault(name, Step(self, name, rule, wildcards))

    @cached_property
    def _patterns(self) -> list[tuple[str, list[str], re.Pattern[str]]]:
        """For each output of a sealed rule: the rule, its wildcards, and what it matches."""
        found = []
        for rule in self.inputs:
            for path in self.outputs(rule):
                parts = re.split(r"\{(\w+)\}", path)  # text and wildcards by turns
                pattern = re.compile("([^/]+)".join(map(re.escape, parts[::2])))
                found.append((rule, parts[1::2], pattern))
        return found

    def maker(self, path: str) -> "Step | None":
        for rule, names, pattern in self._patterns:
            if match := pattern.fullmatch(path):
                return self.step(rule, dict(zip(names, match.groups(), strict=True)))
        return None

    def locate(self, path: str) -> Path:
        """Where this folder reads a file."""
        if _is_source(path):
            return Path(path)
        maker = self.maker(path)
        return (maker.home if maker else self.root) / path

    def identify(self, path: str) -> str | None:
        """What a file will hold. Of one that an unsealed rule makes, only the place is known."""
        if _is_source(path):
            return seals.digest(path)
        maker = self.maker(path)
        return f"{maker.key} {path}" if maker else str(self.root / path)


@dataclass(eq=False)
class Step:
    folder: Folder
    name: str
    rule: str
    wildcards: Mapping[str, str]
    is_asked_for: bool = False  # whether Snakemake has made a job of it

    def _filled(self, paths: Paths) -> list[str]:
        return [path.format(**self.wildcards) for path in _as_list(paths)]

    def outputs_in(self, root: Path) -> list[Path]:
        return [root / path for path in self._filled(self.folder.outputs(self.rule))]

    @cached_property
    def _reads(self) -> list[str]:
        declared = self.folder.inputs[self.rule].values()
        return [path for paths in declared for path in self._filled(paths)]

    @cached_property
    def key(self) -> str:
        """A param that is a function, or an input outside `sealed`, ties it to this folder."""
        rule, here = getattr(self.folder.rules, self.rule), str(self.folder.root)
        inputs = [self.folder.identify(path) for path in self._reads]
        parts = self.name, list(rule.params), inputs, here if len(rule.input) > 1 else None
        return hashlib.sha256(json.dumps(parts, default=lambda _: here).encode()).hexdigest()[:16]

    def seal_in(self, root: Path) -> Path:
        return root / seals.FOLDER / f"{self.name}.json"

    def holds_in(self, root: Path) -> bool:
        seal = seals.read(self.seal_in(root))
        return seal is not None and seal.holds(self.key, self.outputs_in(root))

    def _twin_in(self, root: Path) -> "Step | None":
        """The same job in that folder, if this command has loaded its rule there."""
        loaded = (each for each in FOLDERS if self.rule in each.inputs and each.root == root)
        return next((each.step(self.rule, self.wildcards) for each in loaded), None)

    @cached_property
    def home(self) -> Path:
        """Where it was first made, so that the home stays put. Or else where it will be made."""
        if not self.folder.lenders:
            return self.folder.root
        roots = [*self.folder.lenders, self.folder.root]
        for root in sorted(roots, key=lambda root: _when_sealed(self.seal_in(root))):
            twin = self._twin_in(root)
            if (twin is None or twin.key == self.key) and self.holds_in(root):
                return root
        return next(
            root for root in roots if (twin := self._twin_in(root)) and twin.key == self.key
        )

    @cached_property
    def inputs(self) -> dict[str, Paths]:
        """By name, where they lie."""
        if self.home != self.folder.root:
            return {"originals": [str(path) for path in self.outputs_in(self.home)]}
        found: dict[str, Paths] = {}
        for name, paths in self.folder.inputs[self.rule].items():
            located = [str(self.folder.locate(path)) for path in self._filled(paths)]
            found[name] = located[0] if isinstance(paths, str) else located
        return found

    @property
    def input_files(self) -> list[str]:
        return [path for paths in self.inputs.values() for path in _as_list(paths)]

    @cached_property
    def is_current(self) -> bool:
        """Whether its seal holds, and those before it. Then no mere touch may have it rerun."""
        root = self.folder.root
        makers = filter(None, map(self.folder.maker, self._reads)) if self.home == root else [self]
        twins = filter(None, (step._twin_in(step.home) for step in makers))
        check = self.folder.checks.get(self.rule, lambda: True)
        if not (all(twin.is_current for twin in twins) and self.holds_in(root) and check()):
            return False
        self._mend_dates()
        return True

    def _mend_dates(self) -> None:
        """Snakemake wants an output no older than its inputs, and newer than its script."""
        scripts = _WORKFLOW.parent.glob(f"scripts/*/{self.rule}.py")
        dates = [path.stat().st_mtime + 0.001 for path in scripts]
        dates += [Path(path).stat().st_mtime for path in self.input_files]
        for path in self._dated_outputs():
            if not max(dates, default=0) <= path.stat().st_mtime <= time.time():
                path.touch()

    def _dated_outputs(self) -> list[Path]:
        """The files by which Snakemake dates the outputs that exist."""
        outputs = self.outputs_in(self.folder.root)
        files = [path / ".snakemake_timestamp" if path.is_dir() else path for path in outputs]
        return [path for path in files if path.exists()]

    @property
    def lever(self) -> Path:
        """In a folder of its own: Snakemake lists a folder once, and would miss a later file."""
        name = f"{self.key}-{self.folder.root}".replace("/", "-").removesuffix("-.")
        return Path(".snakemake/levers", name, "lever")

    def set_lever(self) -> None:
        """Snakemake overlooks a new input whose bytes are as before, so they have a random part."""
        if self.is_asked_for:
            return
        self.is_asked_for = True
        if not (self.is_current and self.lever.exists()):
            order = {"key": self.key, "seal": str(self.seal_in(self.folder.root))}
            self.lever.parent.mkdir(parents=True, exist_ok=True)
            write_bytes(self.lever, json.dumps(order | {"random": uuid.uuid4().hex}).encode())
        if self.is_current:
            os.utime(self.lever, (1, 1))
            return
        pulled = self.lever.stat().st_mtime
        for path in self._dated_outputs():
            if path.stat().st_mtime >= pulled:  # as by a clock that runs ahead
                os.utime(path, (pulled - 1, pulled - 1))


def seal_what_was_touched() -> None:
    """After --touch, outputs are newer than their lever although no job has sealed them."""
    for step in [step for folder in FOLDERS for step in folder.steps.values()]:
        outputs = step.outputs_in(step.folder.root)
        if step.is_asked_for and not step.is_current and all(map(Path.exists, outputs)):
            pulled = step.lever.stat().st_mtime
            was_touched = all(path.stat().st_mtime >= pulled for path in step._dated_outputs())
            if was_touched and not step.holds_in(step.folder.root):
                seals.write(str(step.lever), step.input_files, map(str, outputs))


def _as_list(paths: Paths) -> list[str]:
    return [paths] if isinstance(paths, str) else paths


@cache
def _is_source(path: str) -> bool:
    return Path(path).resolve().is_relative_to(_WORKFLOW)


@cache
def _when_sealed(path: Path) -> float:
    seal = seals.read(path)
    return seal.made if seal else 0
