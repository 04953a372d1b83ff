"""`accelerate`: what it refuses, and the likelihood that it leaves."""

from collections.abc import Iterator
from importlib.metadata import version
from typing import Any

from cwinpy.pe.likelihood import TargetedPulsarLikelihood

from baryrom.core.errors import warn
from baryrom.cwinpy.binaries import MODELS
from baryrom.cwinpy.fast import UNMODELLED, Fast, Point, make_verified_likelihood, stock_copy
from baryrom.cwinpy.state import Priors, Settings, base_parameters
from baryrom.cwinpy.tally import Tally

TRIED = ("1.5.0",)
_CHANGED = "the likelihood was changed after accelerate"


def accelerate(likelihood: Any) -> Any:
    """Make CWInPy's `TargetedPulsarLikelihood` fast, in place, and return it.

    Raises:
        ValueError: If it would not give CWInPy's own answers. It is then left as it was.

    Examples:
        With the files that `cwinpy_pe` would take:

        >>> from baryrom.cwinpy import accelerate
        >>> from cwinpy.pe.pe import PERunner
        >>> files = {"data_file": {"H1": "H1.hdf5"}, "par_file": "pulsar.par", "prior": "prior.txt"}
        >>> runner = PERunner(files)
        >>> likelihood = accelerate(runner.likelihood)  # and then runner.run_sampler()
    """
    if isinstance(likelihood, Accelerated):
        return likelihood
    if type(likelihood) is not TargetedPulsarLikelihood:
        raise ValueError(
            "accelerate takes a TargetedPulsarLikelihood itself, such as a PERunner's .likelihood, "
            f"and not a {type(likelihood).__name__}"
        )
    _refuse_unmatched(likelihood)
    if not likelihood.include_phase:  # CWInPy has summed over the stamps already
        return likelihood
    if version("cwinpy") not in TRIED:
        message = (
            f"accelerate has been tried with CWInPy {', '.join(TRIED)}, not {version('cwinpy')}"
        )
        warn(message)

    tally = Tally()
    fast = make_verified_likelihood(likelihood, tally)
    settings, priors = Settings(likelihood), Priors(likelihood.priors)

    # Nothing below can fail.
    likelihood.fast, likelihood.tally, likelihood.last_values = fast, tally, {}
    likelihood.known_settings, likelihood.known_priors = settings, priors
    likelihood.__class__ = Accelerated
    return likelihood


class Accelerated(TargetedPulsarLikelihood):
    """A CWInPy likelihood after `accelerate`, which computes ln L by our fast code where it can.

    It follows changes to the priors, and refuses to go on after any other change.
    """

    fast: Fast
    tally: Tally
    last_values: dict[str, float]  # as in CWInPy, a parameter that is not given keeps its last
    known_settings: Settings
    known_priors: Priors
    _basepars_were_reached = False

    @property
    def basepars(self) -> list[Any]:
        """Return CWInPy's base pulsar parameters, and note that the caller may edit them.

        They are slow to read, so `log_likelihood` looks for edits only after such an access.
        """
        self._basepars_were_reached = True
        return base_parameters(self)

    @basepars.setter
    def basepars(self, pars: list[Any]) -> None:
        self._basepars_were_reached = True
        self.__dict__["basepars"] = pars

    def log_likelihood(self, parameters: Point | None = None) -> float:
        self._refuse_changed_settings()
        if not self.known_priors.are_unchanged(self.priors):
            self._follow_priors()
        self.last_values |= self.fast.values(self.parameters if parameters is None else parameters)
        try:
            value = self.fast.log_likelihood(self.last_values)
        except UNMODELLED as fault:  # such as sin i > 1
            self.tally.count(fault)
            return float(stock_copy(self, self.last_values).log_likelihood())
        self.tally.count(None)
        return value

    def _refuse_changed_settings(self) -> None:
        if not self.known_settings.are_unchanged(self):
            raise ValueError(f"{_CHANGED}: make a new one")
        if self._basepars_were_reached and not self.known_settings.base_values_are_unchanged(self):
            raise ValueError(f"{_CHANGED}, in its basepars: make a new one")
        self._basepars_were_reached = False

    def _follow_priors(self) -> None:
        """Rebuild and verify the fast likelihood after a change to the priors.

        The priors set the parameters' units, and the region in which the check was made.
        """
        try:
            _refuse_unmatched(self)
            self.fast = make_verified_likelihood(self, self.tally)
        except ValueError as error:
            raise ValueError(f"{_CHANGED}, and with its new priors {error}") from None
        self.known_priors = Priors(self.priors)


def _refuse_unmatched(likelihood: Any) -> None:
    if faults := list(dict.fromkeys(_unmatched(likelihood))):
        raise ValueError(f"accelerate cannot match {'; or '.join(faults)}")


def _unmatched(likelihood: Any) -> Iterator[str]:
    names = {key.upper() for key in likelihood.priors}
    if likelihood.roq:
        yield "roq=True, which is an approximation: leave it out"
    for data, simulator in zip(likelihood.data, likelihood.models, strict=True):
        par, present = data.par, sorted(names | set(data.par.keys()))
        if simulator.usetempo2 or likelihood.kwargs.get("usetempo2"):
            yield "usetempo2"
        if modes := [name for name in present if name in likelihood.NONGR_AMPLITUDE_PARAM]:
            yield f"non-tensor or non-GR modes ({', '.join(modes)})"
        yield from (name for name in present if name.startswith(("TRANSIENT", "ALIAS_")))
        if par["CGW"] not in (None, 0, 1):
            yield "CGW, a wave that is not as fast as light"
        if par["BINARY"] not in (None, *MODELS):
            yield f"BINARY {par['BINARY']}, for which LALSuite computes no delay"
        if data.freq_factor not in (1, 2):
            yield f"the frequency factor {data.freq_factor}"
