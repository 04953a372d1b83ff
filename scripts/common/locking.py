"""Keep two runs out of one folder, with a lock that ends with the process that holds it."""

import fcntl
import os
import sys
from pathlib import Path


def hold_folder() -> None:
    descriptor = os.open(Path(".snakemake") / "baryrom.lock", os.O_CREAT | os.O_RDWR, 0o666)
    try:
        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        sys.exit("Another run of this workflow is using this folder.")
    except OSError as error:
        print(
            f"This file system has no locks ({error}): start no second run here.", file=sys.stderr
        )
