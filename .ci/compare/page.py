"""One web page, with the old, the new and the difference of each file side by side."""

import base64
import html
from collections.abc import Sequence
from pathlib import Path

from compare.contents import Difference, text_of

_STYLE = """
body { font-family: sans-serif }
table { width: 100%; table-layout: fixed }
td { vertical-align: top; padding: 0.5em }
img { max-width: 100% }
pre { overflow: auto; max-height: 40em }
"""


def _shown(path: Path | None) -> str:
    if path is None:
        return ""
    if path.suffix == ".png":
        return f'<img src="data:image/png;base64,{base64.b64encode(path.read_bytes()).decode()}">'
    return f"<pre>{html.escape(text_of(path))}</pre>"


def page(differences: Sequence[Difference]) -> str:
    parts = [
        f'<!DOCTYPE html><meta charset="utf-8"><title>make check</title><style>{_STYLE}</style>'
    ]
    for each in differences:
        findings = "".join(f"<li>{html.escape(finding)}</li>" for finding in each.findings)
        parts.append(
            f"<h2>{html.escape(each.file)}</h2>"
            "<table><tr><th>Reference</th><th>Built</th><th>Difference</th></tr>"
            f"<tr><td>{_shown(each.old)}</td><td>{_shown(each.new)}</td>"
            f"<td>{_shown(each.picture)}<ul>{findings}</ul></td></tr></table>"
        )
    return "\n".join(parts)
