"""The columns of astropy's own tables, which ECSV files hold, and some HDF5 files."""

from collections.abc import Iterator
from typing import IO, Any

from baryrom.core.text import read_lines
from baryrom.inputs.formats.table import Column, Keywords, Table
from baryrom.inputs.metadata.comments import with_comments
from baryrom.time.calendar import without_downloads

SIGNATURE = b"%ECSV"
_LINES_AT_ONCE = 200_000  # astropy's reader takes some hundred bytes for each value


def read_astropy(source: Any, **options: Any) -> Any:
    from astropy.table import Table as AstropyTable

    try:
        return without_downloads(lambda: AstropyTable.read(source, **options))
    except (KeyError, TypeError, IndexError, AttributeError) as error:
        raise OSError(f"astropy cannot read its table: {error}") from None


def astropy_columns(table: Any, inherited: Keywords) -> list[Column]:
    keywords = inherited
    for group in table.meta.values():  # such as `header` or `keywords`
        if isinstance(group, dict):
            keywords = keywords.under(group)
    keywords = with_comments(keywords, map(str, table.meta.get("comments") or []))
    keywords = keywords.under(table.meta)
    columns = []
    for name, values in table.columns.items():
        own = {**(values.info.meta or {}), "description": values.info.description}
        unit = str(getattr(values, "unit", None) or "")
        columns.append(Column(name, values, unit, keywords.under(own)))
    return columns


def ecsv_table(stream: IO[bytes], name: str) -> Table:
    from astropy.table import vstack

    first, *others = (read_astropy(lines, format="ascii.ecsv") for lines in _parts(stream, name))
    for table in others:
        table.meta.clear()
    return Table("", astropy_columns(vstack([first, *others]), Keywords()))


def _parts(stream: IO[bytes], name: str) -> Iterator[list[str]]:
    """Yield an ECSV file's rows in batches of lines, each led by the file's header and headings."""
    header: list[str] = []
    lines = filter(str.strip, read_lines(stream, name))
    for line in lines:
        header.append(line)
        if not line.startswith("#"):
            break
        if len(header) > _LINES_AT_ONCE:
            raise ValueError(f"its header has more lines than the limit of {_LINES_AT_ONCE:,}")
    rows: list[str] = []
    quotes = 0
    for line in lines:
        within_quotes = quotes % 2 == 1
        if len(rows) >= _LINES_AT_ONCE and not within_quotes:
            yield header + rows
            rows = []
        rows.append(line)
        quotes += line.count('"')
    yield header + rows
