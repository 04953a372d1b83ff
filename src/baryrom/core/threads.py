"""Share the rows of a batch between threads."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor

import numba

from baryrom.core.arrays import Floats

_SAMPLES_TO_REPAY_A_THREAD = 500_000


def over_rows(fill: Callable[[slice], None], out: Floats) -> None:
    """Call `fill(rows)` so as to cover all the rows of `out`, on NUMBA_NUM_THREADS cores.

    The threads last for one call. Numba's own pools would not do: depending on what is installed,
    they abort when two threads call at once or after a fork.
    """
    count = min(len(out), out.size // _SAMPLES_TO_REPAY_A_THREAD, numba.config.NUMBA_NUM_THREADS)
    if count < 2:
        fill(slice(None))
        return
    shares = [slice(len(out) * k // count, len(out) * (k + 1) // count) for k in range(count)]
    with ThreadPoolExecutor(count - 1) as pool:
        others = [pool.submit(fill, rows) for rows in shares[1:]]
        fill(shares[0])
        for future in others:
            future.result()
