"""From times at the barycentre back to times at a site."""

from typing import Any

import numpy as np

from baryrom.kernels import route
from baryrom.model.pulsar import Pulsar
from baryrom.observer.choice import make_observer
from baryrom.observer.ground.sites import find_site, site_name
from baryrom.observer.spacecraft.samples import Samples
from baryrom.pulsar.evaluation import Evaluation
from baryrom.time.arguments import as_stamps, warn_if_in_days
from baryrom.time.scales import on_scale
from baryrom.time.stamps import NO_REMAINDER, Stamps

# Each pass of arrival = barycentric − Δτ(arrival) gains a factor of v/c, or 1e-4: from 500 s, four
# passes leave 1e-13 s. A probe near the Sun is some times faster.
_USUAL_PASSES, _MOST_PASSES, _SETTLED_S = 4, 8, 1e-7


def arrival_times(pulsar: Pulsar, barycentric: Any, site: Any, model: str) -> Any:
    """Return the astropy Time at which a pulsar's signals reach `site`, from barycentric times.

    The arguments are described in `Source.arrival_times`.
    """
    from astropy.coordinates import EarthLocation
    from astropy.time import Time

    wanted = as_stamps(barycentric, "barycentric", terrestrial=False)
    if wanted.scale == "TT":
        raise ValueError(
            "barycentric times are in TDB or TCB, and these are on a terrestrial scale"
        )
    if not len(wanted):
        raise ValueError("barycentric holds no times")
    if wanted.scale is None:
        warn_if_in_days("barycentric", float(wanted.seconds[0]))
    wanted = on_scale(wanted, pulsar.units)
    route.new_call(len(wanted), _USUAL_PASSES)
    observer = make_observer(site, **pulsar.observer_settings(model)._asdict())

    delay = np.zeros(len(wanted))
    for _ in range(_MOST_PASSES):
        guess = wanted.seconds - delay
        if isinstance(site, Samples):  # an early guess may lie outside what holds the answer
            guess = site._path(observer.clock).nearest_covered(guess)
        else:
            observer.check(guess)
        stamps = Stamps(guess, NO_REMAINDER, observer.clock)
        evaluation = Evaluation(pulsar, observer, stamps, model)
        previous, delay = delay, evaluation.solar_delay(evaluation.own_sky)[0]
        if np.abs(delay - previous).max() < _SETTLED_S:
            break
    arrivals = wanted.later(-delay, observer.clock)
    observer.check(arrivals.seconds)

    on_the_ground = not isinstance(site, Samples) and site_name(site) != "BARYCENTRE"
    location = EarthLocation(*find_site(site), unit="m") if on_the_ground else None
    return Time(*arrivals.mjd(), format="mjd", scale=observer.clock.lower(), location=location)
