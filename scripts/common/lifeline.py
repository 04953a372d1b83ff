"""Tie a job to the Snakemake command that started it, so that it cannot write once that is gone.

The command holds a lock on one file, which the system releases however the command ends. It
writes a token of its own into that file, and gives the same token to its jobs.
"""

import fcntl
import os
import socket
import sys
import threading
import time
import uuid
from contextlib import suppress
from pathlib import Path

from baryrom.core.files import remove_partial_files

_LOCK = Path.cwd() / ".snakemake" / "baryrom.lock"  # a script may change its folder later
_TOKEN = "BARYROM_COMMAND"  # the variable that carries it, as HOST:STATE:UUID
_LOCKED, _UNLOCKED = "locked", "unlocked"  # the states: whether the file system has locks
_PATIENCE_S = 0.2


def hold_folder() -> None:
    """For the command: keep others out of the folder, and disown the jobs of earlier ones."""
    descriptor = os.open(_LOCK, os.O_CREAT | os.O_RDWR, 0o666)  # open until the process ends
    state = _LOCKED
    try:
        if not _lock(descriptor, fcntl.LOCK_EX):
            time.sleep(_PATIENCE_S)  # an orphan holds it for an instant when it looks
            if not _lock(descriptor, fcntl.LOCK_EX):
                sys.exit("Another run of this workflow is using this folder.")
    except OSError as error:
        state = _UNLOCKED
        print(
            f"This file system has no locks ({error}): start no second run here.", file=sys.stderr
        )
    os.environ[_TOKEN] = f"{socket.gethostname()}:{state}:{uuid.uuid4()}"
    os.ftruncate(descriptor, 0)
    os.write(descriptor, os.environ[_TOKEN].encode())
    os.fsync(descriptor)


def _lock(descriptor: int, kind: int) -> bool:
    try:
        fcntl.flock(descriptor, kind | fcntl.LOCK_NB)
    except BlockingIOError:
        return False
    return True


def is_orphan() -> bool:
    """Locks may not reach another machine, where a job learns of it from the next command."""
    token = os.environ.get(_TOKEN)
    if token is None:
        return False
    host, state, _ = token.split(":")
    try:
        with _LOCK.open() as file:
            if file.read() != token:
                return True
            sees_the_lock = host == socket.gethostname() and state == _LOCKED
            return sees_the_lock and _lock(file.fileno(), fcntl.LOCK_SH)
    except FileNotFoundError:
        return True


def stop_if_orphan() -> None:
    if is_orphan():
        remove_partial_files()
        with suppress(OSError):  # there may be no terminal left
            os.write(2, b"This job stops, since the Snakemake that started it has gone.\n")
        os._exit(1)  # at once, and from any thread


def follow_the_command() -> None:
    """For a job: end soon after the command does, and put no output in place meanwhile."""

    def watch() -> None:
        while True:
            time.sleep(1)
            stop_if_orphan()

    def before_each_rename(event: str, _: object) -> None:
        if event == "os.rename":  # which is how every output gets its name
            stop_if_orphan()

    stop_if_orphan()
    sys.addaudithook(before_each_rename)
    threading.Thread(target=watch, daemon=True).start()
