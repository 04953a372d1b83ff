"""What the comments in a file say of its times.

A statement is a keyword, a line of headings, or a "phrase": a few words wholly about time. All else
is text that we do not understand. It changes no number, and has the command say what it assumed.
"""

import re
from collections.abc import Iterable, Iterator

from baryrom.inputs.formats.table import Keywords, plain_key, with_unit
from baryrom.inputs.metadata.keywords import EPOCH_KEYS, OFFSET_KEYS, SCALE_KEYS, scale_named
from baryrom.inputs.metadata.places import FRAME_KEYS, LOCATION_KEYS, PART_KEYS, SITE_KEYS, site_in
from baryrom.inputs.metadata.words import (
    BRACKETED,
    SCALES,
    VOCABULARY,
    ZONE,
    ZONES,
    abbreviated,
    claims_of,
    names_a_time,
    words_of,
)

STANDARD_KEYS = {*EPOCH_KEYS, *OFFSET_KEYS, *SCALE_KEYS, *FRAME_KEYS, *SITE_KEYS, *LOCATION_KEYS}
STANDARD_KEYS |= {"TIMEUNIT", "ALTITUDE"}
# The keywords by which FITS and HDF5 lay out their data.
_LAYOUT_KEY = re.compile(
    r"SIMPLE|BITPIX|NAXIS\d*|EXTEND|XTENSION|[PG]COUNT|TFIELDS|EXTNAME|(CHECK|DATA)SUM|X?UNITS?"
    r"|T(TYPE|FORM|UNIT|DISP|BCOL|NULL|SCAL|ZERO|CTYP|CUNI|RPOS)\d*|D[TX]|MATLABCLASS"
)

# As in `TIMEZERO = 2.5 / [s] offset`, `site: L1`, `"MJDREF": 51910,` or `TIMEZERO [s] 2.5`.
# Without a mark between them, only a name in capitals and one word count.
_KEYWORD = re.compile(
    r"""[#%/\s"'{]* (?:HIERARCH\s)? (?P<key>[A-Za-z][\w -]{0,19}?) ["']? \s*
    (?:[(\[] (?P<unit>\w+) [)\]])?
    (?:\s*[=:]\s* | (?<=[A-Z\])]) \s+ (?=[\dA-Z.+'-]+ \s* (?:/.*)?$))
    (?P<quote>["']?) (?P<value>[^"']*?) ["']? [,;}\s]* (?:\s[/\#!]\s* (?P<comment>.*))?""",
    re.VERBOSE,
)
_TEXT_KEYS = ("DESCRIPTION", "SCALE", "FORMAT", "TIMEFORMAT")  # whose values count as comments

# A phrase may end by saying whose times they are, as in "of each burst", or from when they count.
_ENDING = re.compile(
    r"(?i) (?:(?:of|for) (?>each |every |the |all |)(?!geocent)[a-z]\w*(?: [a-z]+)?"
    r"|(since) \S+(?: \S+)?)$"
)
# What a phrase may have in its place alone: JD - 2450000, date and time, at the geocentre.
_IN_ITS_PLACE = re.compile(
    r"[+-] ?[\d.]{4,}|(?<=UTC)[+-][\d:]+|8601"
    r"|(?i:\b(?<=date )and(?= time)|\b(?:at|for)(?= (?:the )?(?:geoc|baryc|ssb)))"
)
_OF_PHRASES = VOCABULARY | set(
    "since all are is as given follow column format system unit units arrival event trigger photon "
    "observation sample".split()
)
# Those that count only in capitals.
_ALSO_ENGLISH = ZONES - {"local"} | set("et met bat sow tow second minute hour year week".split())
_SMALL_WORDS = set(
    "an and are as at be but by for from had has in is it not of on or our see that the these "
    "this to was we were with".split()
)
# As of a person, a system or a star: Tai Hyun, Unix host, TT Ari.
_PROPER_NAME = re.compile(
    r"\b(?:(?:Tai|Julian|Zulu|Unix) +|(?:TT|TAI|TDB|TCB) +(?=[A-Z][a-z]))"
    r"(?!(?i:da|time|sec|epoch))\w"
)


_CLOCK_WORD = re.compile(
    rf"\b(?:{'|'.join(map(str.upper, [*SCALES, *ZONES, 'gps']))}|(?i:utc|tdb|tcb|local))\b"
    r"|^(?i:tt|tai|gps)$"
)


def keyword_in(line: str) -> tuple[str, str] | None:
    """Return the name and value of the keyword on a line, as in `MJDREF = 51910`, or None.

    The value may be one word, a number or a site, but no sentence.
    """
    if not (match := _KEYWORD.fullmatch(line[:200])):
        return None
    key, value = plain_key(match["key"]), match["value"]
    if key in (*SCALE_KEYS, "CLOCK") and scale_named(value):
        return "TIMESYS", value
    if is_phrase(line):
        return None
    is_short = len(value.partition("(")[0].split()) == 1 or bool(match["quote"])
    if key in SITE_KEYS:  # but IFO GPS are two headings
        counts = (is_short or bool(site_in(value))) and not names_a_time(value)
    elif key in PART_KEYS and site_in(value):
        counts = True
    elif key in (*_TEXT_KEYS, "TIMESCALE", "TIMESYSTEM"):  # which a scale or a phrase may follow
        counts = False
    else:
        is_number = re.match(r"[+-]?\.?\d", value) is not None
        counts = is_number or match["key"].isupper() or (is_short and " " not in match["key"])
    if not counts:
        return None
    return key, with_unit(value, f"[{match['unit']}]" if match["unit"] else match["comment"] or "")


def with_comments(keywords: Keywords, lines: Iterable[str]) -> Keywords:
    """Return `keywords` plus the keywords in `lines`, in front, and the other lines as comments."""
    found = {line: keyword_in(line) for line in lines}
    texts = (line for line, keyword in found.items() if not keyword)
    layers = keywords.under(filter(None, found.values())).layers
    return Keywords(layers, (*keywords.comments, *texts))


def bracketed_clocks(line: str) -> list[str]:
    """Return each time scale or zone that a line has in brackets, whatever else the line says."""
    return [
        text
        for text in BRACKETED.findall(abbreviated(line))
        if ZONE.search(text) or (_CLOCK_WORD.search(text) and not _PROPER_NAME.search(text))
    ]


def is_phrase(line: str) -> bool:
    """Return whether a line is wholly about time, as are "times in TT" and "BJD - 2457000"."""
    subject = _subject(line)
    words = words_of(_IN_ITS_PLACE.sub("", subject))
    if len(words) > 8 or not _OF_PHRASES.issuperset(words) or _PROPER_NAME.search(subject):
        return False
    in_capitals = words_of(" ".join(re.findall(r"\b[A-Z]+\b", subject)))
    is_about_time = names_a_time(subject) or (claims_of(subject).units and "since" in words)
    return bool(is_about_time) and _ALSO_ENGLISH.intersection(words) <= set(in_capitals)


def _subject(line: str) -> str:
    return _ENDING.sub(r" \1", abbreviated(line.strip(" .:")[:200]))


def is_sentence(text: str) -> bool:
    """Return whether a text is prose and not headings: it has a word like "the", a name, : or =."""
    bare = BRACKETED.sub("", text)
    has_small_word = not _SMALL_WORDS.isdisjoint(bare.lower().split())
    return has_small_word or bool(_PROPER_NAME.search(text) or re.search(r"=|:(?!\w)", bare))


def is_heading(text: str) -> bool:
    """Return whether a text can be the heading of one column.

    It can be one word, or a phrase about time after at most two other words. If it names neither a
    time scale nor Unix time, it can be any four words or fewer that are no sentence.
    """
    words = BRACKETED.sub("", text).split()
    if is_phrase(text) or (len(words) == 1 and not is_sentence(text)):
        return True
    claims = claims_of(text)
    if not (claims.scales or "unix" in claims.formats):  # any other misreading would be refused
        return len(words) <= 4 and not is_sentence(text)
    endings = [" ".join(words[skipped:]) for skipped in (1, 2)]
    endings = [ending for ending in endings if " " in ending or not ending.istitle()]
    return not is_sentence(text) and any(map(is_phrase, endings))


def _lines(keywords: Keywords) -> list[str]:
    return [*keywords.comments, *map(keywords.text, _TEXT_KEYS)]


def statement_of(heading: str, keywords: Keywords) -> str:
    """Return a time column's heading, joined with the comments that are wholly about time.

    A comment that names another format than the heading's is another column's, and is left out.
    """
    heading = _subject(heading) if is_phrase(heading) else heading
    own = claims_of(heading).formats
    phrases = [_subject(line) for line in _lines(keywords) if is_phrase(line)]
    if own:
        phrases = [p for p in phrases if claims_of(p).formats <= own and not claims_of(p).epochs]
    return " ".join([heading, *phrases])


def not_understood(heading: str, keywords: Keywords) -> Iterator[str]:
    """Yield each text that we cannot read: the time column's heading, comments and keywords."""
    if heading and not (names_a_time(heading) and _has_only_known_words(heading)):
        yield heading
    obeyed = statement_of(heading, keywords)
    for line in filter(words_of, _lines(keywords)):
        if not (is_phrase(line) and _has_only_known_words(line) and _subject(line) in obeyed):
            yield line
    for layer in keywords.layers:
        for key, value in layer.items():
            is_known = key in STANDARD_KEYS or key in _TEXT_KEYS or _LAYOUT_KEY.fullmatch(key)
            if not (is_known or (key in PART_KEYS and site_in(value))):
                yield f"{key} = {value}"


def _has_only_known_words(text: str) -> bool:
    """Return whether every word of a text is one that we know from phrases about time.

    A time zone does not count as known, since none is ever applied.
    """
    words = words_of(_IN_ITS_PLACE.sub("", text))
    return (_OF_PHRASES - ZONES - {"bat"}).issuperset(words)
