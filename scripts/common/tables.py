"""CSV summaries, and their Markdown, LaTeX and HTML forms."""

import io
import re
import shutil
from collections.abc import Callable, Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

from baryrom.core.files import atomic_path, write_bytes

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
    write_bytes(path, text.encode())


def copy_file(source: str, path: str) -> None:
    with Path(source).open("rb") as old, atomic_path(path) as partial, partial.open("wb") as new:
        shutil.copyfileobj(old, new)


def save_figure(figure: Any, path: str | Path, **options: Any) -> None:
    """Drawn in memory, since Matplotlib's PDF writer does not survive a failed write."""
    figure.savefig(drawing := io.BytesIO(), format=Path(path).suffix[1:], **options)
    write_bytes(path, drawing.getvalue())


def _frame(header: Sequence[str], rows: Iterable[Sequence[Any]], cell: Callable[[Any], str]) -> Any:
    import pandas as pd  # which is slow to import

    return pd.DataFrame([list(map(cell, row)) for row in rows], columns=list(header))


def write_csv(path: str, rows: Sequence[Mapping[str, Any]]) -> None:
    """With the first row's columns."""
    values = ([row.get(key, "") for key in rows[0]] for row in rows)
    frame = _frame(list(rows[0]), values, lambda v: f"{v:.6g}" if isinstance(v, float) else str(v))
    write_text(path, frame.to_csv(index=False, lineterminator="\n"))


def read_csv(path: str | Path) -> list[Row]:
    """Rows in which whatever reads as a number is one."""
    import pandas as pd

    text = pd.read_csv(path, dtype=object, keep_default_na=False)
    numbers = text.apply(pd.to_numeric, errors="coerce").astype(float)
    rows: list[Row] = text.mask(numbers.notna(), numbers).to_dict("records")
    return rows


def _cell(value: Any) -> str:
    """Numbers to three significant figures."""
    if not isinstance(value, float):
        return str(value)
    rounded = float(f"{value:.3g}")
    return f"{rounded:,.0f}" if abs(rounded) >= 1000 else f"{rounded:g}"


def markdown(header: Sequence[str], rows: Iterable[Sequence[Any]]) -> str:
    table = _frame(header, rows, _cell)
    return f"{table.to_markdown(index=False, tablefmt='github', disable_numparse=True)}\n"


def latex(header: Sequence[str], rows: Iterable[Sequence[Any]]) -> str:
    def cell(value: Any) -> str:
        return re.sub("|".join(_LATEX), lambda match: _LATEX[match[0]], _cell(value))

    rules = [{"selector": f"{each}rule", "props": ":hline"} for each in ("top", "mid", "bottom")]
    style = _frame(list(map(cell, header)), rows, cell).style.hide().set_table_styles(rules)
    return str(style.to_latex(column_format="l" * len(header)))


def web_page(header: Sequence[str], rows: Iterable[Sequence[Any]]) -> str:
    style = "body{font-family:sans-serif} th,td{padding:.3em .8em;text-align:left}"
    table = _frame(header, rows, _cell).to_html(index=False, border=0)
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
    """Rows of (step, order in the paper, function, the paper's µs, measured seconds)."""
    columns = "step", "order", "function", "paper_us", "measured_us"
    write_csv(path, [dict(zip(columns, (*row[:4], 1e6 * row[4]), strict=True)) for row in rows])
