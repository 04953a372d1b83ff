"""What a time says it is, in its heading, its unit or its own words."""

import re
from dataclasses import dataclass
from decimal import Decimal
from functools import lru_cache
from typing import NamedTuple


def _spellings(**words: str) -> dict[str, str]:
    """From each spelling to its name: `TT="tdt"` gives {"tt": "TT", "tdt": "TT"}."""
    return {
        word: name for name, others in words.items() for word in (name.lower(), *others.split())
    }


FORMATS = _spellings(
    gps="gpst", mjd="bmjd imjd", jd="bjd julian btjd bkjd", unix="posix", iso="isot"
)
SCALES = _spellings(UTC="gmt zulu", TAI="iat", TT="tdt", TDB="", TCB="")
_UNITS = _spellings(
    s="sec secs second seconds",
    ms="msec millis millisecond milliseconds",
    us="μs usec micros microsecond microseconds",
    ns="nsec nano nanos nanosecond nanoseconds",
    d="day days",
    ks="",
    min="mins minute minutes",
    hr="hrs hour hours",
    week="weeks",
    yr="year years",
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
# Words for a count from an epoch that they do not state, such as mission elapsed time.
_OWN_EPOCHS = set(
    "met sclk obt tjd rjd cxcsec ntp et j2000 tow sow sod doy elapsed relative truncated "
    "reduced".split()
)
_HELIOCENTRIC = set("hjd hmjd mhjd helio heliocentric".split())
_MISSION_JDS = {"btjd": Decimal(2457000), "bkjd": Decimal(2454833)}  # TESS and Kepler, in TDB
# A Julian date less a constant, as in BJD - 2457000 or JD(TDB)-2400000.5.
_JD_LESS = re.compile(
    r"(?i)(?<![a-z])b?jd[ _(]*(?:tdb|tcb|utc|tt)?\)? ?- ?(2\d{6}(?:\.\d*)?)(?!\d)"
)
# Anything else with an origin of its own, as in GPS - 1000000000 or t+1.2e9.
_SHIFTED = re.compile(r"(?i)[a-z]+[)\]]? ?[+-] ?(?:\d{4,}(?![-/\d])|[\d.]+e\+?\d+)")
# As in UTC+2 or Europe/Rome.
_ZONE = re.compile(r"(?i)(?:utc|gmt) ?[+-] ?\d+|\b(?:[a-z]{4,}/[a-z_]{4,})")
_BARYCENTRIC = set(
    "bjd bmjd btjd bkjd bat bary barycentric barycentred barycentered barycentre barycenter "
    "barycorr ssb".split()
)
_VOCABULARY = {*FORMATS, *SCALES, *_UNITS, *ZONES, *_NEUTRAL, *_OWN_EPOCHS, *_BARYCENTRIC}
_VOCABULARY |= _HELIOCENTRIC
# Words that may be run together, as in gpstime or mjdutc2.
_GLUED = "gps|mjd|jd|unix|posix|utc|tai|tt|tdb|tcb|iso|date|times?|stamps?|sec(?:ond)?s?|bary|local"
_GLUED += "|helio"

DIGITS_BELOW_A_SECOND = {"ms": 3, "us": 6, "ns": 9}
SECONDS_IN = {unit: Decimal(10) ** -digits for unit, digits in DIGITS_BELOW_A_SECOND.items()}
SECONDS_IN |= {"s": Decimal(1), "min": Decimal(60), "ks": Decimal(1000), "hr": Decimal(3600)}
SECONDS_IN |= {"d": Decimal(86400), "yr": Decimal(31557600), "cy": Decimal(3155760000)}


def spellings_of(unit: str) -> list[str]:
    return [word for word, name in _UNITS.items() if name == unit]


def words_of(text: str) -> list[str]:
    """A heading's words in lower case: "gpsTime_ns" and "gpstime ns" give gps, time and ns."""
    words = []
    for word in re.findall(r"[^\W_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text).lower()):
        if word in _VOCABULARY:
            words.append(word)
        elif re.fullmatch(rf"({_GLUED})+\d*", word):
            words += re.findall(rf"{_GLUED}|\d+", word)
        else:
            words.append(word)
    return words


class Date(NamedTuple):
    mjd: int
    seconds: Decimal  # into that day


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
    heliocentric: bool = False
    # A number stands for origin + step · number. That counts from `epoch`, an MJD or a date, if
    # there is one. Last, `offset_s` is added to the time.
    origin: Decimal = Decimal(0)
    step: Decimal | None = None
    epoch: Decimal | Date | None = None
    offset_s: Decimal = Decimal(0)

    def __or__(self, other: "Claims") -> "Claims":
        """What both say. Of two single values, this one's holds."""
        joined = {}
        for name, mine in vars(self).items():
            theirs = getattr(other, name)
            if isinstance(mine, frozenset):
                joined[name] = mine | theirs
            elif theirs and not mine:
                joined[name] = theirs
            else:
                joined[name] = mine
        return Claims(**joined)


@lru_cache(maxsize=256)
def claims_of(text: str) -> Claims:
    """What a heading or a unit says: "MJD (TT)" claims the format mjd and the scale TT.

    A word that we do not know is taken to name the data and is ignored, unless it is in brackets.
    """
    origin = Decimal(0)
    if less := _JD_LESS.search(text):
        origin = Decimal(less[1])
        text = text[: less.start(1)] + text[less.end(1) :]
    words = words_of(text)
    for word in _MISSION_JDS.keys() & words:
        origin, words = _MISSION_JDS[word], [*words, "tdb"]
    formats = {FORMATS[word] for word in words if word in FORMATS}
    if "modified" in words and "jd" in formats:
        formats = formats - {"jd"} | {"mjd"}
    zones = {word for word in words if word in ZONES} | set(_ZONE.findall(text))
    epochs = {word for word in words if word in _OWN_EPOCHS} | set(_SHIFTED.findall(text))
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
        heliocentric=not _HELIOCENTRIC.isdisjoint(words),
        origin=origin,
    )


def names_a_time(heading: str) -> bool:
    claims, words = claims_of(heading), set(words_of(heading))
    return bool(
        claims.formats or claims.scales or words & (NAMES_OF_TIME | _OWN_EPOCHS | _HELIOCENTRIC)
    )
