"""Share the rows of a batch between threads, in pieces between which Ctrl-C is heard."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from threading import Event

import numba

from baryrom.core.arrays import Floats

_SAMPLES_IN_A_PIECE = 500_000  # which repay a thread


def over_rows(fill: Callable[[slice], None], out: Floats) -> None:
    """Call `fill(rows)` so as to cover all the rows of `out`, on NUMBA_NUM_THREADS cores.

    The threads last for one call. Numba's own pools would not do: depending on what is installed,
    they abort when two threads call at once or after a fork.
    """
    count = min(len(out), (out.size + 64 * len(out)) // _SAMPLES_IN_A_PIECE)  # a row costs too
    if count < 2:
        fill(slice(None))
        return
    pieces = [slice(len(out) * k // count, len(out) * (k + 1) // count) for k in range(count)]
    threads, stopped = min(count, numba.config.NUMBA_NUM_THREADS), Event()

    def work(share: int) -> None:
        for rows in pieces[share::threads]:
            if not stopped.is_set():
                fill(rows)

    with ThreadPoolExecutor(max(threads - 1, 1)) as pool:
        try:
            others = [pool.submit(work, share) for share in range(1, threads)]
            work(0)
            for future in others:
                future.result()
        finally:
            stopped.set()
