"""Give a search the data that an earlier one has loaded, if it would have loaded the same."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any
from unittest import mock

import lalpulsar
import numpy as np
from pyfstat.utils import parse_list_of_numbers

# The attributes of an engine that bear on its data, apart from its files and their times.
_SETTINGS = (
    *("minStartTime", "maxStartTime", "minCoverFreq", "maxCoverFreq", "Tsft", "RngMedWindow"),
    *("SSBprec", "randSeed", "earth_ephem", "sun_ephem", "allowedMismatchFromSFTLength"),
)


def describe(engine: Any) -> dict[str, Any]:
    """Return the files and settings that determine a PyFstat engine's data, by attribute name."""
    pattern, sources = engine.sftfilepattern, engine.injectSources
    files = sorted(map(_file_state, lalpulsar.FindFiles(pattern).data)) if pattern else None
    facts: dict[str, Any] = {
        "sftfilepattern": files,
        "detectors": list(map(str, engine.detector_names)),
    }
    facts |= {name: getattr(engine, name) for name in _SETTINGS}
    for name in ("assumeSqrtSX", "injectSqrtSX"):
        given = getattr(engine, name)
        facts[name] = None if given is None else list(parse_list_of_numbers(given))
    if isinstance(sources, dict):
        facts["injectSources"] = {key: np.ravel(value).tolist() for key, value in sources.items()}
    else:
        facts["injectSources"] = sources and _file_state(sources)
    return facts | {"tref": engine.tref if sources else None}  # the epoch of what is injected


def _file_state(path: str) -> tuple[str, int, int]:
    state = os.stat(path)  # noqa: PTH116
    return os.path.realpath(path), state.st_size, state.st_mtime_ns


def refuse_other_data(earlier: dict[str, Any], own: dict[str, Any]) -> None:
    """Raise a ValueError that names each way in which two descriptions of data differ."""
    differences = [
        "the files of sftfilepattern are not the same, or have changed"
        if name == "sftfilepattern"
        else f"{name} is {own[name]}, and was {earlier[name]}"
        for name in earlier
        if own[name] != earlier[name]
    ]
    if any("CoverFreq" in text for text in differences):
        differences.append("the band changes 2F, so give both searches the same cover frequencies")
    if differences:
        raise ValueError(f"cannot reuse the earlier search's data: {'; '.join(differences)}")


@contextmanager
def lending(loaded: Any) -> Iterator[None]:
    """Within the block, make new PyFstat engines take the `FstatInput` that is already `loaded`.

    They then read no SFT or ephemeris. PyFstat has no way to be given an `FstatInput`. All else is
    its own work, which `describe` then checks.
    """
    with mock.patch.multiple(
        lalpulsar, InitBarycenter=lambda *_: None, CreateFstatInput=lambda *_: loaded
    ):
        yield
