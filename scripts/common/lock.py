"""Keep two commands out of one folder, by locks that the system releases however a process ends.

Snakemake's own lock would outlive a killed command, and stop the same command from resuming.
"""

import fcntl
import os
import sys
from contextlib import suppress


def _open(name: str) -> int:
    """Open a lock file. It stays open, and so locked, until the process ends."""
    return os.open(f".snakemake/{name}.lock", os.O_CREAT | os.O_RDWR, 0o666)


def _try_lock(descriptor: int) -> bool:
    try:
        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        return False
    return True


def lock_folder() -> None:
    """Lock the working folder, or exit if another run of the workflow is using it.

    Wait for any jobs that a killed command has left running.
    """
    command, jobs = _open("baryrom"), _open("jobs")
    try:
        if not _try_lock(command):
            sys.exit("Another run of this workflow is using this folder.")
        if not _try_lock(jobs):
            print("Waiting for the jobs of a killed run to end.", file=sys.stderr)
            fcntl.flock(jobs, fcntl.LOCK_EX)
    except OSError as error:
        print(f"This folder has no locks ({error}): start no second run here.", file=sys.stderr)
    os.close(jobs)


def lock_as_a_job() -> None:
    """Make the next command wait for this job, should the present command be killed."""
    with suppress(OSError):  # `lock_folder` has said that there are no locks
        fcntl.flock(_open("jobs"), fcntl.LOCK_SH)
