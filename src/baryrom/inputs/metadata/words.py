"""What the words in a heading, in a unit or beside a time say of its format, scale and unit."""

import re
from decimal import Decimal
from functools import lru_cache
from typing import NamedTuple


def _spellings(**words: str) -> dict[str, str]:
    """Return a dict from each spelling to its name: `TT="tdt"` gives {"tt": "TT", "tdt": "TT"}."""
    return {
        word: name for name, others in words.items() for word in (name.lower(), *others.split())
    }


FORMATS = _spellings(
    gps="gpst", mjd="bmjd imjd", jd="bjd julian btjd bkjd", unix="posix", iso="isot"
)
GPS_SCALE = "gpsscale"  # stands for the word GPS after a date, where it cannot be the format
SCALES = _spellings(UTC="gmt zulu", TAI="iat", TT="tdt", TDB="", TCB="") | {GPS_SCALE: "GPS"}
_SPELLED_OUT = re.compile(
    r"(?i)\b(?:(?P<TT>terrestrial)|(?P<TAI>international atomic)|(?P<UTC>coordinated universal)"
    r"|(?P<TDB>barycentric dynamical)|(?P<TCB>barycentric coordinate)) time"
)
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
NAMES_OF_TIME = set("time times t timestamp timestamps toa toas date dates datetime epoch".split())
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
# As in UTC+2, +02:00 or Europe/Rome.
ZONE = re.compile(
    r"(?i)(?:utc|gmt)[),]? ?[+-] ?\d+|(?<!\w)[+-]\d\d:\d\d"
    r"|\b(?:(?:afric|americ|antarctic|asi|australi|canad)a|atlantic|europe|indian|pacific|us)/\w{4,}"
)
BRACKETED = re.compile(r"[(\[](.*?)[)\]]")
_BARYCENTRIC = set(
    "bjd bmjd btjd bkjd bary barycentric barycentred barycentered barycentre barycenter "
    "barycorr ssb".split()
)
VOCABULARY = {*FORMATS, *SCALES, *_UNITS, *ZONES, *_NEUTRAL, *_OWN_EPOCHS, *_BARYCENTRIC}
VOCABULARY |= {*_HELIOCENTRIC, "bat", *"geocent geocentre geocenter geocentric".split()}
# Words that may be run together, as in gpstime or mjdutc2.
_GLUED = "gps|mjd|jd|unix|posix|utc|tai|tt|tdb|tcb|iso|date|times?|stamps?|sec(?:ond)?s?|bary|local"
_GLUED += "|helio"

DIGITS_BELOW_A_SECOND = {"ms": 3, "us": 6, "ns": 9}
SECONDS_IN = {unit: Decimal(10) ** -digits for unit, digits in DIGITS_BELOW_A_SECOND.items()}
SECONDS_IN |= {"s": Decimal(1), "min": Decimal(60), "ks": Decimal(1000), "hr": Decimal(3600)}
SECONDS_IN |= {"d": Decimal(86400), "yr": Decimal(31557600), "cy": Decimal(3155760000)}


_FITS_UNITS = {"h": "hr", "a": "yr"}  # which in a heading would be ordinary words


def unit_of(text: str) -> str:
    """Return our name for a time unit; the text itself if unknown; or "" for a format like MJD."""
    claims = claims_of(_FITS_UNITS.get(text, text))
    return " or ".join(sorted(claims.units)) or ("" if claims.formats else text)


def spellings_of(unit: str) -> list[str]:
    return [word for word, name in _UNITS.items() if name == unit]


def abbreviated(text: str) -> str:
    """Return the text with time scales abbreviated: "Terrestrial Time" becomes "TT time"."""
    return _SPELLED_OUT.sub(lambda match: f"{match.lastgroup} time", text)


def words_of(text: str) -> list[str]:
    """Split a text into lower-case words: "gpsTime_ns" and "gpstime ns" give gps, time and ns."""
    words = []
    for word in re.findall(
        r"[^\W_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", abbreviated(text)).lower()
    ):
        if word in VOCABULARY:
            words.append(word)
        elif re.fullmatch(rf"({_GLUED})+\d*", word):
            words += re.findall(rf"{_GLUED}|\d+", word)
        else:
            words.append(word)
    return words


class Claims(NamedTuple):
    """All that some text says of a time. There may be several of a kind, or none."""

    formats: set[str]
    scales: set[str]
    units: set[str]
    zones: set[str]  # clocks that we cannot tie to UTC
    epochs: set[str]  # words that count from an epoch that we do not know
    unknown: set[str]  # words in the place of a unit or a scale
    barycentric: bool
    heliocentric: bool
    origin: Decimal  # the Julian date from which it counts, or zero


@lru_cache(maxsize=256)
def claims_of(text: str) -> Claims:
    """Return what a heading or unit says of a time: "MJD (TT)" gives format mjd and scale TT.

    A word that we do not know is taken to name the data and is ignored, unless it is in brackets.
    """
    origin = Decimal(0)
    if less := _JD_LESS.search(text):
        origin = Decimal(less[1])
        text = text[: less.start(1)] + text[less.end(1) :]
    text = re.sub(r"(?i)TT(?=[./-]MM)|(?<=MM[./-])TT", "DD", text)  # the day, in a German date
    words = words_of(text)
    for word in _MISSION_JDS.keys() & words:
        origin, words = _MISSION_JDS[word], [*words, "tdb"]
    formats = {FORMATS[word] for word in words if word in FORMATS}
    if "mjd" in formats or ("modified" in words and "jd" in formats):
        formats = formats - {"jd", "mjd"} | {"jd" if origin else "mjd"}  # as in MJD (JD-2400000.5)
    epochs = _OWN_EPOCHS.intersection(words) | set(_SHIFTED.findall(text))
    if not formats & {"gps", "unix"}:
        epochs |= {"since", "after", *([] if formats else ["epoch"])}.intersection(words)
    bracketed = words_of(" ".join(BRACKETED.findall(text)))
    # tempo2's barycentric arrival time is a BAT; but so is one of Swift's instruments.
    is_bat = "bat" in words and set(words) <= {"bat", "mjd", "tdb", "tcb", *_UNITS}
    return Claims(
        formats=formats,
        scales={SCALES[word] for word in words if word in SCALES},
        units={_UNITS[word] for word in words if word in _UNITS},
        zones=ZONES.intersection(words) | set(ZONE.findall(text)),
        epochs=epochs,
        unknown=set(bracketed) - VOCABULARY - {"8601"},
        barycentric=is_bat or not _BARYCENTRIC.isdisjoint(words),
        heliocentric=not _HELIOCENTRIC.isdisjoint(words),
        origin=origin,
    )


def names_a_time(heading: str) -> bool:
    claims, words = claims_of(heading), set(words_of(heading))
    return bool(
        claims.formats or claims.scales or words & (NAMES_OF_TIME | _OWN_EPOCHS | _HELIOCENTRIC)
    )
