"""The command group, and how every command ends: one line for an error, and no traceback."""

import os
import signal
import sys
import warnings
from typing import Any, NoReturn

import click

from baryrom.cli.compile import compile_loops
from baryrom.cli.delay import delay
from baryrom.cli.events import events
from baryrom.cli.reproduce import reproduce
from baryrom.core.files import STANDARD_OUTPUT, remove_partial_files


@click.group(
    context_settings={"help_option_names": ["-h", "--help"]},
    commands=[compile_loops, delay, events, reproduce],
)
@click.version_option(package_name="baryrom")
def baryrom() -> None:
    """Fast, accurate barycentring for continuous-wave searches and pulsar timing."""


def _say(kind: str, message: object) -> None:
    click.echo(f"baryrom: {kind}: {' '.join(str(message).split())}", err=True)


def _fail(message: object) -> NoReturn:
    _say("error", message)
    sys.exit(2)


def _interrupted(number: int, _: object) -> NoReturn:
    """End at once. An exception would be lost if it arose in one of h5py's or Numba's callbacks."""
    remove_partial_files()
    os._exit(128 + number)


def main() -> None:
    said: set[str] = set()

    def show_warning(message: Warning | str, *_: Any, **__: Any) -> None:
        if str(message) not in said:
            said.add(str(message))
            _say("warning", message)

    warnings.showwarning = show_warning
    for name in ("SIGINT", "SIGTERM", "SIGHUP", "SIGXCPU", "SIGUSR1", "SIGUSR2"):
        if hasattr(signal, name) and signal.getsignal(getattr(signal, name)) != signal.SIG_IGN:
            signal.signal(getattr(signal, name), _interrupted)
    try:
        with baryrom.make_context("baryrom", sys.argv[1:]) as context:
            baryrom.invoke(context)
        sys.stdout.flush()
    except click.exceptions.Exit as stop:
        sys.exit(stop.exit_code)
    except click.exceptions.NoArgsIsHelpError as error:
        error.show()
        sys.exit(2)
    except click.ClickException as error:
        _fail(error.format_message())
    except OSError as error:
        is_closed = isinstance(error, BrokenPipeError)
        if is_closed or error.filename == STANDARD_OUTPUT:  # Python's last flush would fail again
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        if not is_closed:
            _fail(f"{error.filename}: {error.strerror}" if error.filename else error)
    except MemoryError:
        _fail("there is not enough memory: give fewer times at once")
    except (ValueError, ImportError) as error:
        _fail(error)
