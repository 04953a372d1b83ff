"""Text, numbers and tables as LaTeX. The only package that they need is amssymb."""

import re
from collections.abc import Sequence

_SPECIAL = {character: f"\\{character}" for character in "#$%&_{}"} | {
    "\\": r"\textbackslash{}",
    "^": r"\textasciicircum{}",
    "~": r"\textasciitilde{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "\n": " ",
}

# Our own symbols, as they stand in escaped text. Of two that start alike, the longer comes first.
_SYMBOLS = {
    "h′V": "h'V",
    "h′ = sin E": r"h' = \sin E",
    "h′ = Δτ": r"h' = \Delta\tau",
    "V = S⁻¹R": "V = S^{-1}R",
    "Δτ": r"\Delta\tau",
    r"Δ\_B": r"\Delta_B",
    "sin E": r"\sin E",
    "cos E": r"\cos E",
    "a sin i / c": r"a \sin i / c",
    "α = 0": r"\alpha = 0",
    "δ = 0": r"\delta = 0",
    "≈": r"\approx",
    "≤": r"\leq",
    "≥": r"\geq",
    "µ": r"\mu",
    "−": "-",
    "≲": r"\lesssim",
    r"\textasciitilde{}": r"\sim",
    r"\textless{}": "<",
    r"\textgreater{}": ">",
}
_GREEK = (
    "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi pi rho sigma tau "
    "upsilon phi chi psi omega Gamma Delta Theta Lambda Xi Pi Sigma Upsilon Phi Psi Omega"
).split()
_LETTERS = "αβγδεζηθικλμνξπρστυφχψωΓΔΘΛΞΠΣΥΦΨΩ"
_SYMBOLS |= {letter: f"\\{name}" for letter, name in zip(_LETTERS, _GREEK, strict=True)}
_SYMBOL = re.compile(
    "|".join(map(re.escape, _SYMBOLS))
    + r"|(?<=row of )V\b|\be(?= up to)|(?P<number>(?<![\w.])\d+(\.\d+)?e[+-]?\d+\b)"
)
_NUMBER = re.compile(r"(-?[\d,]+)((?:\.\d+)?(?:e[+-]\d+)?)")  # its whole part, and the rest
_LONGEST_CELL = 60  # characters; a column with more is wrapped


def escaped(text: str) -> str:
    """Return LaTeX that prints a text as it is."""
    return "".join(_SPECIAL.get(character, character) for character in text)


def number(text: str) -> str:
    """Return a number such as 1,200 or 1e-08 for LaTeX's mathematics mode."""
    digits, _, exponent = text.replace(",", "{,}").partition("e")
    if not exponent:
        return digits
    return rf"{digits}\times10^{{{int(exponent)}}}".removeprefix(r"1\times")


def with_mathematics(latex: str) -> str:
    """Set the workflow's symbols, and powers of ten, in mathematics, within escaped text."""

    def replace(match: re.Match[str]) -> str:
        return f"${number(match[0]) if match['number'] else _SYMBOLS.get(match[0], match[0])}$"

    return _SYMBOL.sub(replace, latex)


def _column(heading: str, cells: Sequence[str]) -> tuple[str, list[str]]:
    """Return a column's format, and its heading and cells. Numbers line up at their points."""
    heading, *texts = (with_mathematics(escaped(text)) for text in (heading, *cells))
    if any(cells) and all(_NUMBER.fullmatch(cell) for cell in cells if cell):
        parts = [_NUMBER.sub(r"\1|\2", cell).split("|") if cell else ["", ""] for cell in cells]
        halves = ["&".join(f"${number(half)}$" if half else "" for half in each) for each in parts]
        return "r@{}l", [rf"\multicolumn{{2}}{{c}}{{{heading}}}", *halves]
    if max(map(len, cells), default=0) > _LONGEST_CELL:
        return "l", [heading, *(rf"\parbox[t]{{27em}}{{\raggedright {t}\strut}}" for t in texts)]
    return "l", [heading, *texts]


def tabular(header: Sequence[str], rows: Sequence[Sequence[str]]) -> str:
    """Return a table of text as a LaTeX `tabular`."""
    columns = [_column(name, [row[index] for row in rows]) for index, name in enumerate(header)]
    formats, cells = zip(*columns, strict=True)
    heading, *lines = (" & ".join(line) + r" \\" for line in zip(*cells, strict=True))
    body = [r"\hline", heading, r"\hline\noalign{\smallskip}", *lines, r"\hline"]
    return "\n".join([rf"\begin{{tabular}}{{{''.join(formats)}}}", *body, "\\end{tabular}\n"])
