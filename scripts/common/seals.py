"""A seal records how a job's outputs were made. workflow/planning/steps.py says what for."""

import hashlib
import json
import time
from collections.abc import Iterable
from dataclasses import asdict, dataclass
from functools import cache
from pathlib import Path

from baryrom.core.files import write_bytes

FOLDER = "results/seals"
_EMPTY = hashlib.sha256().hexdigest()


def digest(path: str | Path) -> str | None:
    """Of a file's bytes, or of a folder's visible files. It is None if there is no such file."""
    path = Path(path)
    if path.is_dir():
        files = [f"{file.name} {digest(file)}" for file in sorted(path.glob("[!.]*"))]
        return hashlib.sha256(str(files).encode()).hexdigest()
    return _digest_as_of(path, path.stat().st_ctime_ns) if path.exists() else None


@cache
def _digest_as_of(path: Path, last_change: int) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


@dataclass(frozen=True)
class Seal:
    key: str
    made: float  # Unix time
    inputs: dict[str, str | None]  # digests, by path
    outputs: list[str]  # digests, in the rule's order

    def holds(self, key: str, outputs: Iterable[Path]) -> bool:
        return (
            self.key == key
            and self.outputs == [digest(path) for path in outputs]
            and all(digest(path) == then for path, then in self.inputs.items())
        )


def read(path: Path) -> Seal | None:
    """A damaged seal is as good as none: its job is redone."""
    try:
        return Seal(**json.loads(path.read_bytes()))
    except (OSError, ValueError, TypeError):
        return None


def write(lever: str, inputs: Iterable[str], outputs: Iterable[str]) -> None:
    """Seal a job that is done. Its lever gives the key, and the seal's path."""
    order = json.loads(Path(lever).read_bytes())
    seal = Seal(
        key=order["key"],
        made=time.time(),
        inputs={str(path): digest(path) for path in inputs},
        outputs=[digest(path) or _EMPTY for path in outputs],  # touch() has yet to make its file
    )
    Path(order["seal"]).parent.mkdir(parents=True, exist_ok=True)
    write_bytes(order["seal"], json.dumps(asdict(seal), indent=1).encode())
