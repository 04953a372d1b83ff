"""What a comment says of the times.

A statement is a keyword, a line of headings, or a short phrase that is wholly about time. All else
is prose, which changes no number and refuses no file: it can only draw a warning.
"""

import re
from collections.abc import Iterable

from baryrom.inputs.formats.table import Keywords, plain_key, with_unit
from baryrom.inputs.metadata.places import SITE_KEYS, site_in
from baryrom.inputs.metadata.words import (
    VOCABULARY,
    ZONES,
    abbreviated,
    claims_of,
    names_a_time,
    words_of,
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
    r"(?i) (?:(?:of|for) (?:each |every |the |all )?[a-z]\w*(?: [a-z]+)?|(since) \S+(?: \S+)?)$"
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
_CIVIL_TIME = re.compile(
    r"(?i:local|standard|daylight|summer|eastern|central|mountain|pacific) [Tt]ime"
    r"|(?<=in )[A-Z][a-z]+ time"
)


def keyword_in(line: str) -> tuple[str, str] | None:
    """The name and the value, if that is one word, a number, or a site, and no sentence."""
    if not (match := _KEYWORD.fullmatch(line[:200])) or is_phrase(line):
        return None
    key, value = plain_key(match["key"]), match["value"]
    is_short = len(value.partition("(")[0].split()) == 1 or bool(match["quote"])
    if key in SITE_KEYS:  # but IFO GPS are two headings
        counts = (is_short or bool(site_in(value))) and not names_a_time(value)
    elif key in (*_TEXT_KEYS, "TIMESCALE", "TIMESYSTEM"):  # which count only as phrases
        counts = False
    else:
        is_number = re.match(r"[+-]?\.?\d", value) is not None
        counts = is_number or match["key"].isupper() or (is_short and " " not in match["key"])
    if not counts:
        return None
    return key, with_unit(value, f"[{match['unit']}]" if match["unit"] else match["comment"] or "")


def with_comments(keywords: Keywords, lines: Iterable[str]) -> Keywords:
    """The keywords among these lines, in front of the others; and the lines, but for the sites'."""
    found = {line: keyword_in(line) or ("", "") for line in lines}
    texts = (line for line, (key, _) in found.items() if key not in SITE_KEYS)
    return Keywords(keywords.under(found.values()).layers, (*keywords.comments, *texts))


def is_phrase(line: str) -> bool:
    """Whether it is wholly about time, as are "times in TT", "BJD - 2457000" and "scale: TT"."""
    subject = _subject(line)
    words = words_of(re.sub(r"[+-] ?[\d.]{4,}|(?<=UTC)[+-][\d:]+|8601", "", subject))
    if len(words) > 8 or not _OF_PHRASES.issuperset(words) or _PROPER_NAME.search(subject):
        return False
    in_capitals = words_of(" ".join(re.findall(r"\b[A-Z]+\b", subject)))
    is_about_time = names_a_time(subject) or (claims_of(subject).units and "since" in words)
    return bool(is_about_time) and _ALSO_ENGLISH.intersection(words) <= set(in_capitals)


def _subject(line: str) -> str:
    return _ENDING.sub(r" \1", abbreviated(line.strip(" .:")[:200]))


def is_sentence(text: str) -> bool:
    """Whether it has what no line of headings has: a word such as "the", a name, or a : or =."""
    bare = re.sub(r"[(\[].*?[)\]]", "", text)
    has_small_word = not _SMALL_WORDS.isdisjoint(bare.lower().split())
    return has_small_word or bool(_PROPER_NAME.search(text) or re.search(r"=|:(?!\w)", bare))


def is_heading(text: str) -> bool:
    """Whether it can head one column: it is one word, or a phrase after at most two others."""
    words = re.sub(r"[(\[].*?[)\]]", "", text).split()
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
    """The heading, and the phrases; but not one with another format, which is another column's."""
    heading = _subject(heading) if is_phrase(heading) else heading
    own = claims_of(heading).formats
    phrases = [_subject(line) for line in _lines(keywords) if is_phrase(line)]
    if own:
        phrases = [p for p in phrases if claims_of(p).formats <= own and not claims_of(p).epochs]
    return " ".join([heading, *phrases])


def hints_in(heading: str, keywords: Keywords) -> dict[str, str]:
    """What the prose mentions that would matter if it were meant, by the option that says it."""
    prose = abbreviated("\n".join(line for line in _lines(keywords) if not is_phrase(line)))
    claims, capitals = claims_of(prose), claims_of(" ".join(re.findall(r"\b[A-Z\d]+\b", prose)))
    names = re.findall(r"\b[A-Z](?:[^\W_]{2,}|\d)", f"{heading} {prose}")  # Parkes, or L1
    sites = set(map(site_in, names)) - {"", "H1", "H2"}
    sites |= set(re.findall(r"(?im)^\W*(?:site|telescope|observatory) *[:=] *(.{1,40})", prose))
    if claims.barycentric or claims.heliocentric:
        sites.add("the barycentre" if claims.barycentric else "the heliocentre")
    scales = capitals.scales | capitals.formats & {"gps"} | capitals.zones
    scales |= claims.scales - {"TAI"} | set(_CIVIL_TIME.findall(prose))
    mentions = {
        "--time-format": {word.upper() for word in claims.formats & {"unix"} | capitals.epochs},
        "--time-scale": {word.upper() for word in scales} - {"UTC"},
        "--site": sites,
    }
    return {option: min(words) for option, words in mentions.items() if words}
