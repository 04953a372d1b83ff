"""A batch takes as many threads as Numba may use."""

import os
import subprocess
import sys

SCRIPT = """
import threading, numba, numpy as np
from baryrom.core.threads import over_rows

def count():
    seen = set()
    over_rows(lambda rows: seen.add(threading.get_ident()), np.empty((8, 500_000)))
    return len(seen)

before = count()
numba.set_num_threads(1)
print(before, count())
"""


def test_set_num_threads_is_followed():
    environment = os.environ | {"NUMBA_NUM_THREADS": "2"}
    assert subprocess.check_output([sys.executable, "-c", SCRIPT], env=environment) == b"2 1\n"
