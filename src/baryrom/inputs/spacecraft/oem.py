"""Orbit Ephemeris Messages, in their text form: CCSDS 502.0-B."""

import re
from array import array
from dataclasses import dataclass, field
from itertools import pairwise
from typing import IO

import numpy as np

from baryrom.core.arrays import Floats
from baryrom.core.constants import DAY_S
from baryrom.core.errors import FileError, blaming_file, warn
from baryrom.core.text import parse_number, read_lines
from baryrom.inputs.clock.clock import BadValue, Options
from baryrom.inputs.clock.written import TextClock, read_text
from baryrom.inputs.metadata.keywords import Header
from baryrom.inputs.packed import check_lines
from baryrom.observer.spacecraft.joined import TOUCHING_S
from baryrom.observer.spacecraft.samples import Segment
from baryrom.time.stamps import NO_REMAINDER, Stamps

MOST_LINES, MOST_BYTES = 2_000_000, 400_000_000  # when unpacked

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
_DATES = (
    *("START_TIME", "STOP_TIME", "USEABLE_START_TIME", "USEABLE_STOP_TIME"),
    "REF_FRAME_EPOCH",
)
_SHARED = ("OBJECT_NAME", "OBJECT_ID", "CENTER_NAME", "TIME_SYSTEM")  # by all of a file's segments
# These move no time and no place. The interpolation is only the writer's advice.
_DESCRIPTIVE = re.compile(
    r"CCSDS_OEM_VERS|CLASSIFICATION|CREATION_DATE|ORIGINATOR|MESSAGE_ID|OBJECT_(NAME|ID)"
    r"|INTERPOLATION(_DEGREE)?"
)
_STATE_LINE = re.compile(r"\d{4}-\d\d")
_J2000_S = 7300.5 * DAY_S  # in `Stamps.seconds`, to a minute
_ROUNDED_S = 1.0  # START_TIME and STOP_TIME may be rounded by this much


@dataclass
class _Block:
    """The keywords and states of one segment, or the keywords of the file's header."""

    line: int
    keywords: dict[str, str] = field(default_factory=dict)
    times: dict[int, str] = field(default_factory=dict)  # by the number of each line
    states: "array[float]" = field(default_factory=lambda: array("d"))  # six each, in m and m/s

    def read(self, number: int, line: str) -> None:
        key, equals, value = (part.strip() for part in line.partition("="))
        if not equals:
            time, *numbers = line.split()
            if len(numbers) not in (6, 9):
                raise ValueError("expected a time, a position and a velocity")
            if missing := [key for key in _CHOICES if key not in self.keywords]:
                raise ValueError(f"there is no {missing[0]} before it")
            self.times[number] = time.removesuffix("Z")
            in_si = [1000 * float(parse_number(text)) for text in numbers]
            self.states.extend(in_si[:6])  # any acceleration is checked, but not used
        elif key in self.keywords:
            raise ValueError(f"{key} is given twice")
        elif key in _CHOICES:
            if (meaning := _CHOICES[key].get(" ".join(value.replace("_", " ").split()))) is None:
                raise ValueError(f"{key} {value:.40} is not one of {', '.join(_CHOICES[key])}")
            self.keywords[key] = meaning
        elif key in _DATES or _DESCRIPTIVE.fullmatch(key):
            self.keywords[key] = value
        else:
            raise ValueError(f"{key:.40} is no keyword of an OEM file")

    @property
    def _options(self) -> Options:
        return Options("iso", self.keywords["TIME_SYSTEM"])

    def _seconds(self, key: str, default: float) -> float:
        """Return the date that the keyword `key` gives, as in `Stamps.seconds`, or `default`."""
        if key not in self.keywords:
            return default
        try:
            return float(read_text(self.keywords[key].removesuffix("Z"), self._options).seconds[0])
        except ValueError as error:
            raise ValueError(f"{key} {error}") from None

    def segment(self, name: str) -> Segment:
        if not self.times:
            raise ValueError("this segment has no states")
        if abs(self._seconds("REF_FRAME_EPOCH", _J2000_S) - _J2000_S) > 0.6 * DAY_S:
            raise ValueError(
                f"REF_FRAME_EPOCH {self.keywords['REF_FRAME_EPOCH']} is not J2000, and the axes of "
                "another date are not supported"
            )
        try:
            stamps = TextClock("", Header(), self._options).read(list(self.times.values()))
        except BadValue as error:
            raise FileError(name, str(error), list(self.times)[error.row]) from None
        first, last = float(stamps.seconds.min()), float(stamps.seconds.max())
        self._warn_unless_spanning(first, last)
        start = max(first, self._seconds("USEABLE_START_TIME", first))
        stop = min(last, self._seconds("USEABLE_STOP_TIME", last))
        if start > stop + TOUCHING_S:
            raise ValueError("this segment's useable span is empty, or lies outside its states")
        states = np.array(self.states).reshape(-1, 6)
        label = f"the segment at line {self.line}"
        return Segment(stamps, states[:, :3], states[:, 3:], (start, stop), label)

    def _warn_unless_spanning(self, first: float, last: float) -> None:
        start, stop = self._seconds("START_TIME", first), self._seconds("STOP_TIME", last)
        if last < stop - _ROUNDED_S:
            fault = "ends before its STOP_TIME: the file may be cut short"
        elif first < start - _ROUNDED_S or last > stop + _ROUNDED_S:
            fault = "has states outside its START_TIME and STOP_TIME, which are used all the same"
        else:
            return
        warn(f"the OEM segment at line {self.line} {fault}")


def _check_size(stream: IO[bytes]) -> None:
    """Raise ValueError if an OEM file has too many bytes or lines, before the slow decoding."""
    stream.seek(MOST_BYTES)
    if stream.read(1):
        raise ValueError(f"it is larger than the limit of {MOST_BYTES // 10**6} MB for an OEM file")
    stream.seek(0)
    check_lines(stream, MOST_LINES)


def _blocks(stream: IO[bytes], name: str) -> list[_Block]:
    """Parse an OEM file into one block of keywords and states for each segment."""
    header = _Block(0)
    blocks, in_covariance = [header], False
    for number, text in enumerate(read_lines(stream, name), 1):
        line = text.strip().upper()
        if not line or line.startswith("COMMENT"):
            continue
        if not header.keywords and not line.startswith("CCSDS_OEM_VERS"):
            raise ValueError("it is neither a FITS file nor a CCSDS OEM file in text (KVN) form")
        if line in ("COVARIANCE_START", "COVARIANCE_STOP"):
            in_covariance = line == "COVARIANCE_START"
        elif in_covariance:
            if line == "META_START" or _STATE_LINE.match(line):
                raise FileError(name, "there is no COVARIANCE_STOP before it", number)
        elif line == "META_START":
            blocks.append(_Block(number))
        elif line != "META_STOP":
            with blaming_file(name, number):
                blocks[-1].read(number, line)
    if len(blocks) == 1 or header.times:
        raise ValueError("it has no META_START before its states")
    if misplaced := [key for key in header.keywords if not _DESCRIPTIVE.fullmatch(key)]:
        raise ValueError(f"{misplaced[0]} belongs to a segment, but comes before any META_START")
    return blocks[1:]


def read_oem(stream: IO[bytes], name: str) -> tuple[list[Segment], str]:
    """Read a CCSDS OEM file, and return its segments and their centre: earth, sun or barycentre.

    Segments that bridge the gaps between the file's own are included.
    """
    _check_size(stream)
    blocks, segments = _blocks(stream, name), []
    for block in blocks:
        with blaming_file(name, block.line):
            segment = block.segment(name)
            for key in _SHARED:
                if block.keywords.get(key) != blocks[0].keywords.get(key):
                    raise ValueError(f"this segment has another {key}")
        start, stop = segment.useable
        if start < stop:  # a lone state serves no time
            segments.append(segment)
    if not segments:
        raise ValueError("a trajectory needs a segment with at least two different times")
    _refuse_overlaps(segments)
    return segments + _bridges(segments), blocks[0].keywords["CENTER_NAME"]


def _refuse_overlaps(segments: list[Segment]) -> None:
    """Raise ValueError if the useable spans of two orbit segments overlap.

    Only padding may overlap: otherwise nothing says when a manoeuvre took place.
    """
    for earlier, later in pairwise(sorted(segments, key=lambda segment: segment.useable)):
        (_, stop), (start, _) = earlier.useable, later.useable
        if start < stop - TOUCHING_S:
            raise ValueError(f"{later.label} overlaps {earlier.label}, within their useable spans")


def _bridges(segments: list[Segment]) -> list[Segment]:
    """Return segments that bridge gaps between segments, from the nearest states on each side."""
    bridges = []
    for earlier, later in pairwise(sorted(segments, key=lambda segment: segment.useable)):
        (_, stop), (start, _) = earlier.useable, later.useable
        if start > stop + TOUCHING_S:
            before, after = _states(earlier), _states(later)
            last_four = before[before[:, 0] <= stop][-4:]
            first_four = after[after[:, 0] >= start][:4]
            states = np.vstack([last_four, first_four])
            times = Stamps(states[:, 0].copy(), NO_REMAINDER, earlier.times.scale)
            bridges.append(
                Segment(times, states[:, 1:4], states[:, 4:], (stop, start), bridge=True)
            )
    return bridges


def _states(segment: Segment) -> Floats:
    """Return a segment's rows of time, position and velocity, in order of time."""
    rows = np.column_stack(
        [segment.times.seconds, segment.positions, np.asarray(segment.velocities)]
    )
    return rows[np.argsort(rows[:, 0], kind="stable")]
