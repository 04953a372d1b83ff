"""`baryrom-cwinpy-pe`: CWInPy's own `cwinpy_pe`, with its likelihood accelerated if it can be."""

import re
import sys
from importlib import import_module
from importlib.metadata import entry_points
from pathlib import Path
from typing import Any
from unittest.mock import patch

_NAME = "baryrom-cwinpy-pe"


def main() -> int:
    """Run `cwinpy_pe`, accelerated if possible, or a pipeline's merging job; return the exit code.

    CWInPy reads the options, runs the job and raises `SystemExit` to be restarted.
    """
    try:
        program = import_module("cwinpy.pe.pe")
    except ImportError as error:
        _say(f"CWInPy cannot be imported ({error}): install baryrom with its extra 'cwinpy'")
        return 1
    if merger := _merger_meant(sys.argv[1:]):
        _say(f"this is a merging job: running {merger}")
        return entry_points(group="console_scripts")[merger].load()() or 0
    _estimate_parameters(program)
    return 0


def _merger_meant(arguments: list[str]) -> str | None:
    """Return the name of the merging program that a command line is for; None for `cwinpy_pe`.

    CWInPy's pipelines give their merging jobs the `executable` of any section, [pe_job] included.
    """
    match arguments:
        case ["--results", *others] if "--merge" in others:
            return "bilby_result"
        case ["--config", path] if Path(path).is_file():
            if re.search(rb"^heterodynedfiles *=", Path(path).read_bytes(), re.MULTILINE):
                return "cwinpy_heterodyne_merge"
    return None


def _estimate_parameters(program: Any) -> None:
    set_stock_likelihood, accelerated = program.PERunner.set_likelihood, []

    def set_likelihood(runner: Any) -> None:
        set_stock_likelihood(runner)
        if _try_to_accelerate(runner.likelihood):
            accelerated.append(runner.likelihood)

    try:
        with patch.object(program.PERunner, "set_likelihood", set_likelihood):
            program.pe_cli()
    finally:
        for likelihood in accelerated:
            tally = likelihood.tally
            _say(f"{tally.fast_calls} of this process's {tally.calls} likelihood calls were fast")


def _try_to_accelerate(likelihood: Any) -> bool:
    """Accelerate a likelihood if possible, print the outcome, and return whether that worked.

    Every exception is caught and printed, since no fault of ours may cost a cluster its job.
    """
    try:
        from baryrom.cwinpy.likelihood import Accelerated, accelerate

        accelerate(likelihood)
    except Exception as error:
        reason = str(error) if type(error) is ValueError else f"{type(error).__name__}: {error}"
        _say(f"running stock CWInPy: {reason}")
        return False
    if not isinstance(likelihood, Accelerated):
        _say("running stock CWInPy: only amplitudes are sampled, so there is nothing to gain")
        return False
    _say("the likelihood is accelerated")
    return True


def _say(message: str) -> None:
    """Print a message as one line on standard error, beside bilby's log."""
    print(f"{_NAME}: {' '.join(message.split())}", file=sys.stderr, flush=True)
