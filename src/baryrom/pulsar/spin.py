"""A pulsar's rotation."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from functools import cached_property


@dataclass(frozen=True)
class Spin:
    """`exact` has the parameters with all their digits. A `refusal` says why there is no phase."""

    exact: Mapping[str, Decimal] = field(default_factory=dict, hash=False)
    refusal: str | None = field(default="the source has no spin frequency", compare=False)

    @cached_property
    def parameters(self) -> Mapping[str, float]:
        return {name: float(value) for name, value in self.exact.items()}
