"""Compare the build in the working folder with the reference; or, with --accept, replace that."""

import argparse
import shutil
import sys
import tempfile
from pathlib import Path

from compare.allowances import has_a_reference, is_compared
from compare.contents import Difference, difference
from compare.page import page

PAGE = Path("check.html")


def reference(file: str) -> Path:
    return Path(file).parent / "reference" / Path(file).name


def known_files() -> set[str]:
    """Return each figure, table and CSV file of the build or the reference, by its built path."""
    built = [*Path().glob("paper_figures/*.*"), *Path().glob("results/*.csv")]
    kept = [*Path().glob("paper_figures/reference/*.*"), *Path().glob("results/reference/*.csv")]
    files = {f"{path.parts[0]}/{path.name}" for path in built + kept}
    return set(filter(has_a_reference, files))


def copied(source: Path, path: Path) -> Path | None:
    """Copy `source` to `path` and return `path`, or return None if `source` does not exist."""
    if not source.exists():
        return None
    path.parent.mkdir(parents=True, exist_ok=True)
    return shutil.copyfile(source, path)


def accept() -> None:
    """Copy the built figures and tables over the reference, and remove those no longer built.

    The reference of a benchmark that was not run stays.
    """
    for file in known_files():
        if not copied(Path(file), reference(file)) and is_compared(file, set()):
            reference(file).unlink()
    print("The build is now the reference: commit paper_figures/reference and results/reference.")


def check() -> None:
    """Compare the build with the reference, and exit with the names of any files that differ."""
    known = known_files()
    files = [file for file in sorted(known) if is_compared(file, known)]
    differences: list[Difference] = []
    with tempfile.TemporaryDirectory() as scratch:
        for file in files:
            old = copied(reference(file), Path(scratch, "old", file))
            new = copied(Path(file), Path(scratch, "new", file))
            differences += filter(None, [difference(file, old, new)])
        if not differences:
            PAGE.unlink(missing_ok=True)
            print(f"All {len(files)} figures, tables and CSV files agree with the reference.")
            return
        PAGE.write_text(page(differences), encoding="utf-8")
    sys.exit(
        f"{PAGE} shows how. If a change was meant, run `make accept`.\n"
        "These differ from the reference:\n" + "\n".join(f"  {each.file}" for each in differences)
    )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--accept", action="store_true")
    if parser.parse_args().accept:
        accept()
    else:
        check()
