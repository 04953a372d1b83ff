"""CSV summaries, and their Markdown, LaTeX and HTML forms."""

import csv
import html
import io
import re
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

from baryrom.core.files import atomic_path

Row = dict[str, Any]

_LATEX = {
    "Δτ": r"$\Delta\tau$",
    "Δ_B": r"$\Delta_B$",
    "S⁻¹R": r"$S^{-1}R$",
    "′": "$'$",
    "µ": r"$\mu$",
    "−": "$-$",
    "≲": r"$\lesssim$",  # needs amssymb
    "~": r"$\sim$",
    "<": "$<$",
    ">": "$>$",
    "_": r"\_",
    "%": r"\%",
}


def write_text(path: str, text: str) -> None:
    with atomic_path(path) as partial:
        partial.write_text(text, encoding="utf-8")


def write_csv(path: str, rows: Sequence[Mapping[str, Any]]) -> None:
    text = io.StringIO()
    writer = csv.DictWriter(text, list(rows[0]), lineterminator="\n")
    writer.writeheader()
    for row in rows:
        writer.writerow({k: f"{v:.6g}" if isinstance(v, float) else v for k, v in row.items()})
    write_text(path, text.getvalue())


def read_csv(path: str | Path) -> list[Row]:
    """Rows in which whatever reads as a number is one."""

    def value(text: str) -> float | str:
        try:
            return float(text)
        except ValueError:
            return text

    with Path(path).open(encoding="utf-8", newline="") as file:
        return [{key: value(text) for key, text in row.items()} for row in csv.DictReader(file)]


def _cell(value: Any) -> str:
    """Numbers to three significant figures."""
    if not isinstance(value, float):
        return str(value)
    rounded = float(f"{value:.3g}")
    return f"{rounded:,.0f}" if abs(rounded) >= 1000 else f"{rounded:g}"


def markdown(header: Sequence[str], rows: Iterable[Sequence[Any]]) -> str:
    lines = [header, ["---"] * len(header), *rows]
    return "".join(f"| {' | '.join(map(_cell, line))} |\n" for line in lines)


def latex(header: Sequence[str], rows: Iterable[Sequence[Any]]) -> str:
    def line(cells: Sequence[Any]) -> str:
        text = " & ".join(map(_cell, cells))
        return re.sub("|".join(_LATEX), lambda match: _LATEX[match[0]], text) + r" \\"

    body = [line(header), r"\hline", *map(line, rows)]
    begin = rf"\begin{{tabular}}{{{'l' * len(header)}}}"
    return "\n".join([begin, r"\hline", *body, r"\hline", r"\end{tabular}", ""])


def web_page(header: Sequence[str], rows: Iterable[Sequence[Any]]) -> str:
    def line(tag: str, cells: Sequence[Any]) -> str:
        return "<tr>" + "".join(f"<{tag}>{html.escape(_cell(cell))}</{tag}>" for cell in cells)

    style = "body{font-family:sans-serif} th,td{padding:.3em .8em;text-align:left}"
    top = f'<!DOCTYPE html><meta charset="utf-8"><style>{style}</style><table>'
    return "\n".join([top, line("th", header), *(line("td", row) for row in rows), "</table>\n"])


def write_summary(csv_path: str, page_path: str, rows: Sequence[Mapping[str, Any]]) -> None:
    write_csv(csv_path, rows)
    write_table([page_path], list(rows[0]), [list(row.values()) for row in rows])


def write_table(paths: Iterable[str], header: Sequence[str], rows: Sequence[Sequence[Any]]) -> None:
    forms = {".md": markdown, ".tex": latex, ".html": web_page}
    for path in paths:
        write_text(path, forms[Path(path).suffix](header, rows))


def write_timing_table(paths: Iterable[str], timings: str) -> None:
    rows = [
        [row["order"], row["function"], row["paper_us"], row["measured_us"]]
        for row in read_csv(timings)
    ]
    write_table(paths, ["Order", "Function", "Paper (µs)", "Measured (µs)"], rows)


def write_timings(path: str, rows: Iterable[tuple[str, str, str, object, float]]) -> None:
    """Rows of (step, order in the paper, function, the paper's µs, measured seconds)."""
    columns = "step", "order", "function", "paper_us", "measured_us"
    write_csv(path, [dict(zip(columns, (*row[:4], 1e6 * row[4]), strict=True)) for row in rows])
