"""What a time says it is, in its heading, its unit or its own words; and what that settles."""

import re
from dataclasses import dataclass, fields
from functools import lru_cache
from typing import Any

from baryrom.core.arrays import Floats
from baryrom.core.constants import DAY_S, MJD_EPOCH_JD
from baryrom.time.stamps import COORDINATE_SCALES, Stamps, resemblance


def _spellings(**words: str) -> dict[str, str]:
    return {
        word: name for name, others in words.items() for word in (name.lower(), *others.split())
    }


FORMATS = _spellings(gps="gpst", mjd="bmjd imjd", jd="bjd julian", unix="posix", iso="isot")
SCALES = _spellings(UTC="gmt zulu", TAI="", TT="tdt", TDB="", TCB="")
_UNITS = _spellings(
    s="sec secs second seconds",
    ms="msec millis millisecond milliseconds",
    us="μs usec micros microsecond microseconds",
    ns="nsec nano nanos nanosecond nanoseconds",
    d="day days",
    other="min mins minute minutes hr hrs hour hours week weeks yr year years ks",
)
ZONES = set(
    "acdt acst adt aedt aest akdt akst art ast awst bst brt cat cdt cest cet clt cst eat edt "
    "eest eet est hkt hst ist jst kst mdt mesz mez msk mst nzdt nzst pdt pst sast sgt wat west "
    "wet local lst lt ut ut1 tcg".split()
)
NAMES_OF_TIME = set("time times t timestamp timestamps toa toas date datetime epoch".split())
_NEUTRAL = NAMES_OF_TIME | set(
    "stamp stamps scale in of the start stop end mid obs modified".split()
)
_OWN_EPOCHS = set(
    "met sclk obt hjd hmjd tjd rjd bkjd btjd cxcsec ntp et j2000 tow sow sod doy elapsed "
    "relative heliocentric truncated reduced".split()
)
_BARYCENTRIC = set("bjd bmjd bat bary barycentric barycentred barycentered ssb".split())
_VOCABULARY = {*FORMATS, *SCALES, *_UNITS, *ZONES, *_NEUTRAL, *_OWN_EPOCHS, *_BARYCENTRIC}
_GLUED = "gps|mjd|jd|unix|posix|utc|tai|tt|tdb|tcb|iso|date|times?|stamps?|sec(?:ond)?s?|bary|local"

DIGITS_BELOW_A_SECOND = {"ms": 3, "us": 6, "ns": 9}
_RANGES = {"mjd": (0, 1e6), "jd": (1e6, 4e6)}


def words_of(text: str) -> list[str]:
    """In lower case, split at marks and capitals, and where known words are run together."""
    words = []
    for word in re.findall(r"[^\W_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text).lower()):
        if word in _VOCABULARY:
            words.append(word)
        elif re.fullmatch(rf"({_GLUED})+\d*", word):
            words += re.findall(rf"{_GLUED}|\d+", word)
        else:
            words.append(word)
    return words


@dataclass(frozen=True)
class Claims:
    """All that some text says of a time. There may be several of a kind, or none."""

    formats: frozenset[str] = frozenset()
    scales: frozenset[str] = frozenset()
    units: frozenset[str] = frozenset()
    zones: frozenset[str] = frozenset()  # clocks that we cannot tie to UTC
    epochs: frozenset[str] = frozenset()  # words that count from an epoch that we do not know
    unknown: frozenset[str] = frozenset()  # words in the place of a unit or a scale
    hints: frozenset[str] = frozenset()  # formats and scales that a comment mentions
    barycentric: bool = False

    def __or__(self, other: "Claims") -> "Claims":
        pairs = ((getattr(self, each.name), getattr(other, each.name)) for each in fields(self))
        return Claims(*(mine | theirs for mine, theirs in pairs))


@lru_cache(maxsize=256)
def claims_of(text: str) -> Claims:
    """Words outside brackets that we do not know are taken to name the data, and say nothing."""
    words = words_of(text)
    formats = {FORMATS[word] for word in words if word in FORMATS}
    if "modified" in words and "jd" in formats:
        formats = formats - {"jd"} | {"mjd"}
    zones = {word for word in words if word in ZONES}
    zones |= set(re.findall(r"(?i)(?:utc|gmt) ?[+-] ?\d+|\b(?:[a-z]{4,}/[a-z_]{4,})", text))
    epochs = {word for word in words if word in _OWN_EPOCHS}
    epochs |= set(re.findall(r"(?i)[a-z)\]] ?[+-] ?\d{4,}(?![-/\d])", text))
    if not formats & {"gps", "unix"}:
        epochs |= {word for word in words if word in ("since", "after", "epoch")}
    bracketed = words_of(" ".join(re.findall(r"[(\[](.*?)[)\]]", text)))
    return Claims(
        formats=frozenset(formats),
        scales=frozenset(SCALES[word] for word in words if word in SCALES),
        units=frozenset(_UNITS[word] for word in words if word in _UNITS),
        zones=frozenset(zones),
        epochs=frozenset(epochs),
        unknown=frozenset(bracketed) - _VOCABULARY - {"8601"},
        barycentric=not _BARYCENTRIC.isdisjoint(words),
    )


def names_a_time(heading: str) -> bool:
    claims, words = claims_of(heading), set(words_of(heading))
    return bool(claims.formats or claims.scales or words & (NAMES_OF_TIME | _OWN_EPOCHS))


def fits(form: str, value: float) -> bool:
    low, high = _RANGES.get(form, (-1e11, 1e11))
    return form != "iso" and low < value < high


@dataclass(frozen=True)
class Options:
    """--time-format and --time-scale; and whether the site's own clock is TDB or TCB."""

    format: str | None = None
    scale: str | None = None
    coordinate_clock: bool = False


@dataclass(frozen=True)
class Reading:
    """One way to read a time."""

    format: str
    scale: str | None
    shift: int = 0  # a number is in units of 10^−shift seconds
    stated: bool = True  # and not just the default

    def objection(self, value: float) -> str:
        """Why this number, once shifted, cannot be so read."""
        if not self.stated and (likely := resemblance(value)):
            option = {"an MJD": "mjd", "a Julian date": "jd"}.get(likely)
            advice = (
                f"--time-format {option}" if option else "the unit in the heading, as in gps_ns"
            )
            return f"looks like {likely}, not GPS seconds: give {advice}"
        return "" if fits(self.format, value) else f"is no {self.format.upper()} time"

    def stamps(self, whole: Floats, part: Floats) -> Stamps:
        """From numbers in two parts."""
        if self.scale is None or self.format == "gps":
            return Stamps.of(whole, part, self.scale)
        if self.format == "unix":
            return Stamps.of_unix(whole, part, self.scale)
        return Stamps.of_days(whole - MJD_EPOCH_JD * (self.format == "jd"), part, self.scale)


def _one(kind: str, said: Any, option: str | None) -> str | None:
    if option is not None and said and option not in said:
        raise ValueError(f"says {_listed(said)}, which contradicts --time-{kind} {option.lower()}")
    if option is None and len(said) > 1:
        raise ValueError(f"may be {_listed(said)}: settle it with --time-{kind}")
    return option or next(iter(said), None)


def _listed(words: Any) -> str:
    return " or ".join(sorted(word.upper() for word in words))


def settle(claims: Claims, options: Options, value: float | None) -> Reading:
    """The only reading of a number, or of a date if `value` is None, that fits all that is said.

    Raises:
        ValueError: With a message that follows the time's text, if there is none or are several.
    """
    if value is None:
        if options.format not in (None, "iso"):
            raise ValueError(f"is a date, which contradicts --time-format {options.format}")
        return Reading("iso", _scale(claims, options, "gps" in claims.formats))
    if options.format == "iso":
        raise ValueError("is no ISO date, which --time-format iso asks for")
    shift = max((DIGITS_BELOW_A_SECOND.get(unit, 0) for unit in claims.units), default=0)
    said = claims.formats - {"iso"}
    said = frozenset(form for form in said if fits(form, value / 10**shift)) or said
    if on_gps_scale := "gps" in said and bool(said & {"mjd", "jd"}):
        said -= {"gps"}
    form = _one("format", said, options.format)
    if claims.epochs and options.format is None:
        raise ValueError(
            f"is called {_listed(claims.epochs)}, whose epoch is not stated: convert it, or give "
            "--time-format if it is one of those"
        )
    doubts = claims.scales | claims.unknown | claims.hints & {"unix"}
    on_own_clock = options.coordinate_clock and doubts <= set(COORDINATE_SCALES)
    if form is None and doubts and not resemblance(value) and not on_own_clock:
        raise ValueError(f"goes with {_listed(doubts)}, so may not be GPS: give --time-format")
    in_days = form in ("mjd", "jd")
    other_units = claims.units - ({"d"} if in_days else {"s", *DIGITS_BELOW_A_SECOND})
    if other_units and (options.format is None or "other" in claims.units or not in_days):
        wanted = "days" if in_days else "seconds; for an MJD or a JD give --time-format"
        raise ValueError(f"has a unit that is not {wanted}")
    if form in (None, "gps"):
        names_the_clock = options.coordinate_clock and options.scale in COORDINATE_SCALES
        if options.scale and not names_the_clock and (form or not resemblance(value)):
            raise ValueError("is GPS seconds, which have no --time-scale: see --time-format")
        if claims.scales & set(COORDINATE_SCALES) and form and not options.coordinate_clock:
            raise ValueError(f"cannot be both GPS seconds and {_listed(claims.scales)}")
        scale = _one("scale", claims.scales & set(COORDINATE_SCALES), options.scale)
        return Reading("gps", scale, shift, stated=options.format is not None)
    assert form is not None
    return Reading(form, _scale(claims, options, on_gps_scale), 0 if in_days else shift)


def _scale(claims: Claims, options: Options, mentions_gps: bool) -> str:
    if any(zone[-1].isdigit() and zone != "ut1" for zone in claims.zones):
        raise ValueError(f"is headed {_listed(claims.zones)}: write that offset after each time")
    if scale := _one("scale", claims.scales, options.scale):
        return scale
    doubts = claims.zones | claims.unknown | claims.hints - {"UTC", *FORMATS}
    if doubts := doubts | ({"GPS"} if mentions_gps else set()):
        raise ValueError(
            f"goes with {_listed(doubts)}, so may not be UTC: give --time-scale, or write an "
            "offset such as -05:00 after each time"
        )
    return "UTC"


def seconds_in(unit: str) -> float:
    return DAY_S if unit == "d" else 10.0 ** -DIGITS_BELOW_A_SECOND.get(unit, 0)
