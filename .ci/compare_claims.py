"""Fail if the committed claims, on standard input, are not those of the fresh claims.csv given."""

import csv
import math
import sys
from pathlib import Path

# The relative difference allowed between processors. The two wider ones measure rounding error.
_ALLOWED = {"ssb_max_residual_ns": 0.5, "spline_percent_above_floor": 0.1}
_USUALLY_ALLOWED = 0.02
TIMINGS = ("_speedup", "_seconds", "_time_percent")  # how their names end; they are not compared


def differences(committed: str, fresh: str) -> list[str]:
    old, new = (
        {row["claim"]: row for row in csv.DictReader(text.splitlines())}
        for text in (committed, fresh)
    )
    found = [f"{name} is in only one of the two" for name in sorted(old.keys() ^ new.keys())]
    for name in sorted(old.keys() & new.keys()):
        before, after = old[name], new[name]
        close = math.isclose(
            float(before["reproduced"]),
            float(after["reproduced"]),
            rel_tol=_ALLOWED.get(name, _USUALLY_ALLOWED),
        )
        same = close and all(before[column] == after[column] for column in ("paper", "verdict"))
        if not same and not name.endswith(TIMINGS):
            found.append(f"committed {','.join(before.values())}; fresh {','.join(after.values())}")
    return found


if __name__ == "__main__":
    texts = sys.stdin.buffer.read().decode(), Path(sys.argv[1]).read_text(encoding="utf-8")
    if stale := differences(*texts):
        sys.exit("\n".join(["The committed claims do not match a fresh run:", *stale]))
    print("The committed claims match a fresh run.")
