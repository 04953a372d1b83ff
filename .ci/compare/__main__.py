"""Compare the outputs in the working folder with those of the last commit."""

import subprocess
import sys
import tempfile
from pathlib import Path

from compare.allowances import is_compared
from compare.contents import Difference, difference
from compare.page import page

PAGE = Path("check.html")
FOLDERS = ("paper_figures", "results")


def git(*arguments: str) -> bytes:
    done = subprocess.run(["git", *arguments], capture_output=True)
    if done.returncode != 0:
        sys.exit(f"The check needs a git clone: {done.stderr.decode().strip()}")
    return done.stdout


def listed(*command: str) -> set[str]:
    return set(git(*command, "-z", "--", *FOLDERS).decode().split("\0")) - {""}


def saved(content: bytes, path: Path) -> Path:
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(content)
    return path


def main() -> None:
    committed = listed("ls-tree", "-r", "--name-only", "HEAD")
    known = committed | listed("ls-files", "--cached", "--others", "--exclude-standard")
    built = {file for file in known if Path(file).exists()}
    files = [file for file in sorted(committed | built) if is_compared(file, committed | built)]
    differences: list[Difference] = []
    with tempfile.TemporaryDirectory() as scratch:
        for file in files:
            old = new = None
            if file in committed:
                old = saved(git("show", f"HEAD:./{file}"), Path(scratch, "old", file))
            if file in built:
                new = saved(Path(file).read_bytes(), Path(scratch, "new", file))
            differences += filter(None, [difference(file, old, new)])
        if not differences:
            PAGE.unlink(missing_ok=True)
            print(f"All {len(files)} figures, tables and CSV files agree with what is committed.")
            return
        PAGE.write_text(page(differences), encoding="utf-8")
    sys.exit(
        f"{PAGE} shows how. If a change was meant, commit the file and any PDF of it.\n"
        "These differ from what is committed:\n"
        + "\n".join(f"  {each.file}" for each in differences)
    )


if __name__ == "__main__":
    main()
