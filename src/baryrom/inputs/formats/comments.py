"""Keywords that are written in lines of text, as above a table or among its comments."""

import re
from collections.abc import Iterable

from baryrom.inputs.formats.table import with_unit

# As in `# TIMEZERO = 2.5 / [s] offset`, `site: L1`, `"MJDREF": 51910,` or `TIMEZERO [s] 2.5`.
# Without a mark between them, only a name in capitals and one word count.
_KEYWORD = re.compile(
    r"""[#%/\s"'{]* (?:HIERARCH\s)? (?P<key>[A-Za-z][\w -]{0,19}?) ["']? \s*
    (?:[(\[] (?P<unit>\w+) [)\]])?
    (?:\s*[=:]\s* | (?<=[A-Z\])]) \s+ (?=[\dA-Z.+'-]+ \s* (?:/.*)?$))
    ["']? (?P<value>[^"']*?) ["']? [,;}\s]* (?:\s[/\#!]\s* (?P<comment>.*))?""",
    re.VERBOSE,
)


def keywords_in(lines: Iterable[str]) -> list[tuple[str, str]]:
    pairs = []
    for line in lines:
        if match := _KEYWORD.fullmatch(line[:200]):
            comment = f"[{match['unit']}]" if match["unit"] else match["comment"] or ""
            pairs.append((match["key"], with_unit(match["value"], comment)))
    return pairs
