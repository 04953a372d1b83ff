"""Share the rows of a batch between threads, in pieces between which Ctrl-C is heard."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from threading import Event

import numba

from baryrom.core.arrays import Floats

_SAMPLES_IN_A_PIECE = 500_000  # which repay a thread
_SAMPLES_FOR_A_ROW = 64  # starting a row costs as much as these


def _thread_count() -> int:
    """Return how many threads Numba may use, without starting its pool.

    The count follows `numba.set_num_threads`, which does start the pool.
    """
    try:
        numba.threading_layer()
    except ValueError:
        return int(numba.config.NUMBA_NUM_THREADS)
    return int(numba.get_num_threads())


def over_rows(fill: Callable[[slice], None], out: Floats) -> None:
    """Call `fill(rows)` so as to cover all the rows of `out`, on as many cores as Numba may use.

    The threads last for one call. Numba's own pools would not do: depending on what is installed,
    they abort when two threads call at once or after a fork.
    """
    cost = out.size + _SAMPLES_FOR_A_ROW * len(out)
    count = min(len(out), cost // _SAMPLES_IN_A_PIECE)
    if count < 2:
        fill(slice(None))
        return
    pieces = [slice(len(out) * k // count, len(out) * (k + 1) // count) for k in range(count)]
    threads, stopped = min(count, _thread_count()), Event()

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
