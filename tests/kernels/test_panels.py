"""Panels (spans of time that one polynomial follows) against the delay at every stamp.

The rays graze the Sun and the planets.
"""

import numpy as np
import pytest
from draws import log_uniform, signed, stamps

from baryrom import Barycenter
from baryrom.model.sky import sky_records
from baryrom.observer.choice import make_observer
from baryrom.observer.ephemeris.planets import PLANETS
from baryrom.solar.panels import Panels
from conftest import START

BOUND_S = 1e-10
YEAR_S, ARCSECOND = 31557600.0, np.pi / 648000
SUN_RADIUS_S = 2.32
SITES = ["H1", "geocentre", (6383000.0, 0.0, 0.0), (0.0, 0.0, 6357000.0)]
DRAWS = 24


def ray_past(rng, from_body, miss_s):
    """Draw (α, δ) of a ray that passes `miss_s` light seconds from a body's centre."""
    aside = np.cross(from_body, rng.normal(size=3))
    x, y, z = miss_s * aside / np.linalg.norm(aside) - from_body
    return np.arctan2(y, x), np.arctan2(z, np.hypot(x, y))


def draw_motion(rng, epoch):
    """Draw a proper motion and parallax: either zero, or up to the most that is accepted."""
    if rng.random() < 0.4:
        return {"pmra": 0.0, "pmdec": 0.0, "posepoch": None, "parallax": 0.0}
    pmra, pmdec = (signed(rng, 0.01, 99) * ARCSECOND / YEAR_S for _ in range(2))
    parallax = log_uniform(rng, 1e-3, 9.9) * ARCSECOND
    return {"pmra": pmra, "pmdec": pmdec, "posepoch": epoch, "parallax": parallax}


def draw_stamps(rng):
    first = START + rng.uniform(-15, 5) * YEAR_S
    return stamps(rng, first, log_uniform(rng, 1e3, 1e6), int(log_uniform(rng, 100, 4000)))


@pytest.mark.parametrize("model", ["iers", "lal"])
def test_rays_near_the_sun(model):
    for seed in range(DRAWS):
        rng = np.random.default_rng(seed)
        gps, site = draw_stamps(rng), SITES[rng.integers(len(SITES))]
        settings = site, "DE405", rng.choice(["TCB", "TDB"]), model
        bary, moment = Barycenter(gps, *settings), rng.choice(gps, 1)
        from_sun = make_observer(*settings).track(moment).from_sun[:, 0]
        # The limb, and where the panels' and the days' polynomials take over.
        radii = [0, *np.outer([1, 1.25, 30], rng.uniform(0.98, 1.1, 6)).flat]
        radii += [log_uniform(rng, 0.01, 1000) for _ in range(10)]
        rays = [ray_past(rng, from_sun, SUN_RADIUS_S * miss) for miss in radii]
        ra, dec = np.transpose(rays)
        motion = draw_motion(rng, moment[0])
        errors = bary.delay(ra, dec, **motion) - bary.explicit(ra, dec, **motion).total
        assert np.abs(errors).max() < BOUND_S, f"seed {seed}"


def test_rays_near_the_planets(monkeypatch):
    errors = []
    for seed in range(DRAWS):
        rng = np.random.default_rng(seed)
        gps, site = draw_stamps(rng), SITES[rng.integers(len(SITES))]
        observer, moment = make_observer(site, "DE405", "TDB", "iers", True), rng.choice(gps, 1)
        rays = [
            ray_past(rng, from_planet[:, 0], miss_s)
            for planet, from_planet in zip(
                PLANETS, observer.track(moment).from_planets, strict=True
            )
            for miss_s in [0, planet.radius_s, *np.outer([0.3, 2, 12], rng.uniform(1, 1.1, 2)).flat]
        ]
        ra, dec = np.transpose(rays)
        place = {"ra": ra, "dec": dec, **draw_motion(rng, moment[0])}
        place = {name: value for name, value in place.items() if value is not None}
        sky = sky_records(observer.conventions, place, len(rays))
        fast, direct = np.empty((2, len(sky), gps.size))
        Panels(observer, gps).delay(sky, fast)
        with monkeypatch.context() as patch:  # an edge at every stamp gives each its own track
            patch.setattr(type(observer), "edges", lambda *_, gps=gps: np.union1d(gps, gps + 1))
            Panels(observer, gps).delay(sky, direct)
        errors.append(np.abs(fast - direct).max())
        assert errors[-1] < BOUND_S, f"seed {seed}"
    assert np.count_nonzero(errors) > DRAWS / 2
