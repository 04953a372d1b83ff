"""How many calls CWInPy's own code has to answer, and a warning if they are many."""

from dataclasses import dataclass

from baryrom.core.errors import warn

_NOTABLE_SHARE = 0.01  # of calls that are 100 times as slow, this many halve the gain
_CALLS_IN_A_BLOCK = 200


@dataclass
class Tally:
    calls: int = 0
    fast_calls: int = 0
    warned_share: float = 0.0
    _slow_in_block: int = 0
    _last_fault: str = ""

    def count(self, fault: Exception | None) -> None:
        """Count a likelihood call: a fast one if `fault` is None, and otherwise a slow one.

        Warn after each block of calls in which many were slow. A sampler may move into a slow
        corner of the prior, so each block is judged alone.
        """
        self.calls += 1
        if fault is None:
            self.fast_calls += 1
        else:
            self._slow_in_block += 1
            self._last_fault = str(fault)
        if self.calls % _CALLS_IN_A_BLOCK == 0:
            share, self._slow_in_block = self._slow_in_block / _CALLS_IN_A_BLOCK, 0
            self.warn_of(share, f"the last {_CALLS_IN_A_BLOCK} calls", self._last_fault)

    def warn_of(self, share: float, whole: str, fault: str) -> None:
        """Warn that CWInPy's slow code must answer a `share` of the calls, if the share is notable.

        `whole` describes the calls, and `fault` a cause. After one warning, the next needs twice
        its share.
        """
        if share >= max(_NOTABLE_SHARE, 2 * self.warned_share):
            self.warned_share = share
            warn(
                f"CWInPy's own, slow code must answer {share:.0%} of {whole}, as where {fault}. "
                "A prior that leaves such points out would be faster"
            )
