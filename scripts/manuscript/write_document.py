"""A LaTeX document with every figure and table, each under the caption that the report gives it."""

import re
from pathlib import Path

from docutils.core import publish_parts
from docutils.writers.latex2e import Writer
from jinja2 import StrictUndefined, Template

from common import tex
from common.job import Job, run
from common.tables import write_text

WIDEST_UPRIGHT = 140  # characters in a line of a table's Markdown; a wider table is set sideways
DOCUTILS = {"font_encoding": "OT1", "use_latex_citations": True, "legacy_column_widths": False}
OPENING = r"""% Made by baryrom's workflow. Compile it in its own folder: pdflatex figures
\documentclass[a4paper]{article}
\usepackage[hmargin=1.5cm, vmargin=2cm]{geometry}
\usepackage{amsmath, amssymb, graphicx, pdflscape}
\usepackage[hidelinks]{hyperref}
\input{numbers}
\makeatletter
\newcommand{\fittedwidth}{\ifdim\Gin@nat@width>\linewidth\linewidth\else\Gin@nat@width\fi}
\makeatother
\setlength{\belowcaptionskip}{1ex}
\setlength{\tabcolsep}{4pt}
\renewcommand{\topfraction}{0.95}
\renewcommand{\textfraction}{0.05}

\begin{document}
\section*{Reduced order modelling of barycentring delays: figures and tables}
These follow Pitkin, Doolan, McMenamin \& Wette (2018), and were made by baryrom at the commit
\texttt{\baryromCommit}. The working tree was \baryromTree.
"""


def caption(job: Job, name: str) -> str:
    """Return the report's caption of a figure or table as LaTeX; or its name, if it has none."""
    paths = [path for path in map(Path, job.input.captions) if path.stem == name]
    if not paths:
        return tex.escaped(name)
    template = Template(paths[0].read_text(encoding="utf-8"), undefined=StrictUndefined)
    text = template.render(snakemake={"config": job.settings, "params": job.settings})
    body = publish_parts(text, writer=Writer(), settings_overrides=DOCUTILS)["body"]
    latex = tex.with_mathematics(" ".join(body.split()))
    return re.sub(r"(?<=Fig\.) | (?=n?s\b)", "~", latex)  # no line may break before a unit


def figure(name: str, words: str) -> str:
    return rf"""
\begin{{figure}}[!htbp]
\centering
\includegraphics[width=\fittedwidth]{{{name}.pdf}}
\caption{{{words}}}\label{{fig:{name}}}
\end{{figure}}
"""


def table(path: Path, words: str) -> str:
    markdown = path.with_suffix(".md")
    lines = markdown.read_text(encoding="utf-8").splitlines() if markdown.exists() else [""]
    is_wide = max(map(len, lines)) > WIDEST_UPRIGHT
    latex = rf"""
\begin{{table}}[!htbp]
\caption{{{words}}}\label{{tab:{path.stem}}}
\centering\footnotesize
\input{{{path.name}}}
\end{{table}}
"""
    return f"\n\\begin{{landscape}}{latex}\\end{{landscape}}\n" if is_wide else latex


def main(job: Job) -> None:
    """Write the LaTeX document, with the paper's figures and tables first to keep their numbers."""
    paths = sorted(map(Path, job.input.shown))
    paths.sort(key=lambda path: not re.match(r"(fig|table)\d_", path.name))
    figures = [
        figure(path.stem, caption(job, path.stem)) for path in paths if path.suffix == ".pdf"
    ]
    tables = [table(path, caption(job, path.stem)) for path in paths if path.suffix == ".tex"]
    parts = [OPENING, *figures, "\n\\clearpage\n", *tables, "\n\\end{document}\n"]
    write_text(job.output[0], "".join(parts))


if __name__ == "__main__":
    run(main)
