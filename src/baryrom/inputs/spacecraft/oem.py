"""Orbit Ephemeris Messages, in their text form: CCSDS 502.0-B."""

import datetime
import re
import warnings
from dataclasses import dataclass, field
from typing import IO

import numpy as np

from baryrom.core.arrays import Floats
from baryrom.inputs.metadata.words import Claims
from baryrom.inputs.text import parse_number, read_lines
from baryrom.inputs.times.readings import Options
from baryrom.inputs.times.values import Instant, read_instant, to_stamps
from baryrom.time.stamps import Stamps

# The values that are understood. Flight dynamics means ICRF's axes by EME2000, as SPICE does.
_CHOICES = {
    "CENTER_NAME": {
        "EARTH": "earth",
        "SUN": "sun",
        **dict.fromkeys(
            ["SOLAR SYSTEM BARYCENTER", "SOLAR SYSTEM BARYCENTRE", "SSB"], "barycentre"
        ),
    },
    "REF_FRAME": dict.fromkeys(["EME2000", "J2000", "ICRF", "ICRF2", "ICRF3", "GCRF"], "ICRF"),
    "TIME_SYSTEM": {scale: scale for scale in ("UTC", "GPS", "TAI", "TT", "TDB", "TCB")},
}
_USEABLE = ("USEABLE_START_TIME", "USEABLE_STOP_TIME")
_DESCRIPTIVE = re.compile(
    r"CCSDS_OEM_VERS|CLASSIFICATION|CREATION_DATE|ORIGINATOR|MESSAGE_ID|OBJECT_(NAME|ID)"
    r"|REF_FRAME_EPOCH|(START|STOP)_TIME|INTERPOLATION(_DEGREE)?"
)


@dataclass
class _Segment:
    line: int
    said: dict[str, str] = field(default_factory=dict)
    instants: list[Instant] = field(default_factory=list)
    states: list[list[float]] = field(default_factory=list)

    def instant(self, text: str) -> Instant:
        if missing := [key for key in _CHOICES if key not in self.said]:
            raise ValueError(f"there is no {missing[0]} before it")
        if by_day := re.match(r"(\d{4})-(\d{3})(?=T|$)", text):
            date = datetime.datetime.strptime(by_day[0], "%Y-%j").date()
            text = date.isoformat() + text[by_day.end() :]
        options = Options("iso", self.said["TIME_SYSTEM"])
        return read_instant(text.removesuffix("Z"), Claims(), options)

    def read(self, line: str) -> None:
        key, equals, value = (part.strip() for part in line.partition("="))
        if not equals:
            time, *numbers = line.split()
            if len(numbers) not in (6, 9):
                raise ValueError("expected a time, a position and a velocity")
            self.instants.append(self.instant(time))
            self.states.append([1000 * float(parse_number(text)) for text in numbers][:6])
        elif key in self.said:
            raise ValueError(f"{key} is given twice")
        elif key in _CHOICES:
            if (meaning := _CHOICES[key].get(" ".join(value.replace("_", " ").split()))) is None:
                raise ValueError(f"{key} {value} is not one of {', '.join(_CHOICES[key])}")
            self.said[key] = meaning
        elif key in _USEABLE or _DESCRIPTIVE.fullmatch(key):
            self.said[key] = value
        else:
            raise ValueError(f"{key:.40} is no keyword of an OEM file")

    def samples(self) -> tuple[Stamps, Floats]:
        """Those within the span that it calls useable."""
        if not self.instants:
            raise ValueError(f", line {self.line}: this segment has no states")
        stamps, kept = to_stamps(self.instants), np.ones(len(self.instants), dtype=bool)
        if "STOP_TIME" in self.said:
            stop = to_stamps([self.instant(self.said["STOP_TIME"])]).seconds[0]
            if stop > stamps.seconds.max() + 1:
                message = f"the OEM segment at line {self.line} ends before its STOP_TIME"
                warnings.warn(f"{message}: the file may be cut short", stacklevel=2)
        for key, sign in zip(_USEABLE, (1, -1), strict=True):
            if key in self.said:
                bound = to_stamps([self.instant(self.said[key])]).seconds
                kept &= sign * (stamps.seconds - bound) > -1e-3
        return Stamps(stamps.seconds[kept], np.empty(0), stamps.scale), np.array(self.states)[kept]


def _segments(stream: IO[bytes]) -> list[_Segment]:
    segments, in_covariance = [_Segment(0)], False  # the first is the header
    for number, text in enumerate(read_lines(stream, "it"), 1):
        line = text.strip().upper()
        if not line or line.startswith("COMMENT"):
            continue
        if not segments[0].said and not line.startswith("CCSDS_OEM_VERS"):
            raise ValueError("it is neither a FITS file nor a CCSDS OEM file in text (KVN) form")
        if line in ("COVARIANCE_START", "COVARIANCE_STOP"):
            in_covariance = line == "COVARIANCE_START"
        elif line == "META_START":
            segments.append(_Segment(number))
        elif line != "META_STOP" and not in_covariance:
            try:
                segments[-1].read(line)
            except ValueError as error:
                raise ValueError(f", line {number}: {error}") from None
    if len(segments) == 1 or segments[0].instants:
        raise ValueError("it has no META_START before its states")
    return segments[1:]


def read_oem(stream: IO[bytes]) -> tuple[Stamps, Floats, Floats, str]:
    """An error that starts with a comma goes on from the file's name."""
    segments = _segments(stream)
    stamps, states = zip(*(segment.samples() for segment in segments), strict=True)
    latest = -np.inf
    for segment, own in zip(segments, stamps, strict=True):
        for key in ("OBJECT_NAME", "CENTER_NAME", "TIME_SYSTEM"):
            if segment.said.get(key) != segments[0].said.get(key):
                raise ValueError(f", line {segment.line}: this segment has another {key}")
        if own.seconds.min(initial=np.inf) < latest:
            raise ValueError(f", line {segment.line}: this segment overlaps the one before it")
        latest = own.seconds.max(initial=latest)
    times = Stamps(np.concatenate([each.seconds for each in stamps]), np.empty(0), stamps[0].scale)
    joined = np.vstack(states)
    return times, joined[:, :3], joined[:, 3:], segments[0].said["CENTER_NAME"]
