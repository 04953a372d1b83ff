"""CSV summaries, and their Markdown, LaTeX and HTML forms."""

import csv
import io
import math
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

from tabulate import tabulate

from baryrom.core.files import write_bytes
from common import tex
from common.records import read_rows

Row = dict[str, Any]


def write_text(path: str, text: str) -> None:
    write_bytes(path, text.encode())


def save_figure(figure: Any, path: str | Path, **options: Any) -> None:
    """Save a figure via memory, since Matplotlib's PDF writer cannot survive a failed write."""
    figure.savefig(drawing := io.BytesIO(), format=Path(path).suffix[1:], **options)
    write_bytes(path, drawing.getvalue())


def write_csv(path: str, rows: Sequence[Mapping[str, Any]]) -> None:
    """Write rows under every column that any has, with floats to six significant figures."""
    text = io.StringIO()
    columns = list(dict.fromkeys(key for row in rows for key in row))
    writer = csv.DictWriter(text, columns, lineterminator="\n")
    writer.writeheader()
    for row in rows:
        writer.writerow({k: f"{v:.6g}" if isinstance(v, float) else v for k, v in row.items()})
    write_text(path, text.getvalue())


def number_or_text(text: str) -> float | str:
    try:
        number = float(text)
    except ValueError:
        return text
    return number if math.isfinite(number) else text  # a run may be named nan


def read_csv(path: str | Path) -> list[Row]:
    """Read the rows of a CSV file. Whatever reads as a finite number is a float."""
    rows = read_rows(Path(path))
    return [{name: number_or_text(text) for name, text in row.items()} for row in rows]


def rounded(value: Any) -> str:
    """Return a float to three significant figures, and any other value as text."""
    if not isinstance(value, float):
        return str(value)
    number = float(f"{value:.3g}")
    return f"{number:,.0f}" if abs(number) >= 1000 else f"{number:g}"


def _cells(rows: Iterable[Sequence[Any]]) -> list[list[str]]:
    return [[rounded(value) for value in row] for row in rows]


def markdown(header: Sequence[str], rows: Iterable[Sequence[Any]]) -> str:
    return f"{tabulate(_cells(rows), header, 'github', disable_numparse=True)}\n"


def latex(header: Sequence[str], rows: Iterable[Sequence[Any]]) -> str:
    return tex.tabular(header, _cells(rows))


def web_page(header: Sequence[str], rows: Iterable[Sequence[Any]]) -> str:
    style = "body{font-family:sans-serif} th,td{padding:.3em .8em;text-align:left}"
    table = tabulate(_cells(rows), header, "html", disable_numparse=True)
    return f'<!DOCTYPE html><meta charset="utf-8"><style>{style}</style>\n{table}\n'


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
    """Write timings as CSV, from rows (step, order in the paper, function, paper's µs, seconds)."""
    columns = "step", "order", "function", "paper_us", "measured_us"
    write_csv(path, [dict(zip(columns, (*row[:4], 1e6 * row[4]), strict=True)) for row in rows])
