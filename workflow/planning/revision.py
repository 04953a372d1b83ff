"""Which commit of the workflow is running."""

import subprocess
from functools import cache
from pathlib import Path


def _git(*arguments: str) -> str:
    command = ["git", "--no-optional-locks", "-C", str(Path(__file__).parents[2]), *arguments]
    return subprocess.run(command, capture_output=True, text=True, check=True).stdout.strip()


@cache
def revision() -> dict[str, str]:
    """Return the commit, and whether a tracked file differs from it. Without git, say "unknown"."""
    try:
        _git("ls-files", "--error-unmatch", "Snakefile")  # or the repository is another project's
        edits = _git("status", "--porcelain", "--untracked-files=no", "--", ".")
        return {"commit": _git("rev-parse", "HEAD"), "tree": "edited" if edits else "clean"}
    except (OSError, subprocess.CalledProcessError):
        return {"commit": "unknown", "tree": "unknown"}
