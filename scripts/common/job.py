"""A script's view of its Snakemake job: files, settings, random numbers and the log."""

import gc
import os
import sys
import time
import traceback
import warnings
import zlib
from collections.abc import Callable, Mapping
from contextlib import redirect_stdout, suppress
from pathlib import Path
from typing import Any

import numpy as np
from threadpoolctl import threadpool_limits

from baryrom.kernels import route
from baryrom.rom.interpolant import ReducedBasis
from baryrom.rom.storage import (
    BASIS_FIELDS,
    BASIS_KIND,
    as_basis,
    load_arrays,
    save_arrays,
    save_basis,
)
from common import lock, units


class Job:
    """A Snakemake job's files, wildcards and settings.

    `settings` holds the rule's params, and the settings that made each product (an HDF5 file of
    results) that has been loaded.
    """

    def __init__(self, snakemake: Any) -> None:
        self.input, self.output = snakemake.input, snakemake.output
        self.wildcards = snakemake.wildcards
        self.settings: dict[str, Any] = {
            name: value
            for name, value in snakemake.params.items()
            if name != "code" and not name.startswith("spelled_")  # which only Snakemake reads
        }

    def random(self, purpose: str) -> np.random.Generator:
        """Return a random generator that depends on the seed and `purpose`, and on no other job."""
        return np.random.default_rng([self.settings["seed"], zlib.crc32(purpose.encode())])

    def load(self, path: str, kind: str) -> dict[str, Any]:
        stored = load_arrays(path, kind)
        self.settings = stored.settings | self.settings
        return stored.arrays

    def load_basis(self, path: str) -> ReducedBasis:
        return as_basis(self.load(path, BASIS_KIND), path)

    def save(self, path: str, kind: str, arrays: Mapping[str, Any]) -> None:
        """Write arrays to an HDF5 file, with the job's settings and the unit of each dataset."""
        own_units = units.matched(units.of_a_product(kind, self.wildcards), arrays)
        save_arrays(path, kind, arrays, self.settings, own_units)

    def save_basis(self, path: str, basis: ReducedBasis, **settings: Any) -> None:
        """Write a basis of the sky or of the binary, with the job's settings and `settings`."""
        print(f"{path}: {basis.size} vectors, stopped by {basis.stopped_by}; σ = {basis.errors}")
        own_units = units.matched(units.of_a_basis(self.settings), BASIS_FIELDS)
        save_basis(path, basis, self.settings | settings, own_units)


def run(main: Callable[[Job], None]) -> None:
    """Run a script's `main` on one thread. Warnings and errors reach the terminal and the log."""
    snakemake = sys.modules["__main__"].snakemake
    lock.lock_as_a_job()
    route.always_compile()
    for name in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"):
        os.environ[name] = "1"  # for libraries yet to be loaded
    gc.freeze()  # or the collector would walk all the libraries, again and again
    gc.set_threshold(100_000)
    # If the disk is too full for the log, the terminal has still been told of any error.
    status = 1
    log = Path(snakemake.log[0]).open("w", encoding="utf-8")  # noqa: SIM115
    with suppress(OSError), log:

        def tell(message: object, *_: Any, **__: Any) -> None:
            for stream in (sys.stderr, log):
                print(f"{snakemake.rule}: {message}", file=stream)

        warnings.showwarning = tell
        job = Job(snakemake)
        try:
            with redirect_stdout(log), threadpool_limits(1):
                main(job)
        except Exception as error:
            tell(f"{type(error).__name__}: {error}")
            traceback.print_exc(file=log)
        else:
            status, spent = 0, time.process_time()
            print(f"Done in {spent:.1f} s of processor time, with {job.settings}", file=log)
    os._exit(status)  # every file is closed, and taking the libraries down would only cost time
