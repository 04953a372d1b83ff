"""PINT's delays, computed offline from the DE440 kernel."""

import io

import astropy.units as u
import numpy as np
from astropy.time import Time, TimeDelta

from benchmark.offline import offline_pint


def _model_and_toas(par_text, gps, itrf_xyz):
    from pint import toa
    from pint.models import get_model
    from pint.observatory.topo_obs import TopoObs

    site = TopoObs("reference", itrf_xyz=itrf_xyz, apply_gps2utc=False, overwrite=True)
    times = (Time(0, format="gps") + TimeDelta(gps, format="sec")).utc
    times = Time(times, format="pulsar_mjd", location=site.earth_location_itrf())
    toas = toa.get_TOAs_array(times, "reference", ephem="de440", include_bipm=False, planets=True)
    return get_model(io.StringIO(par_text), allow_T2=True), toas, times


def pint_phases(par_text, gps, itrf_xyz, absolute=False):
    with offline_pint():
        model, toas, _ = _model_and_toas(par_text, gps, itrf_xyz)
        return np.asarray(model.phase(toas, abs_phase=absolute).frac, dtype=float)


def pint_delays(par_text, gps, itrf_xyz):
    """Return PINT's (solar-system, binary) delays for a par file in TDB, with our signs."""
    with offline_pint():
        model, toas, times = _model_and_toas(par_text, gps, itrf_xyz)
        binary_part = next((name for name in model.components if name.startswith("Binary")), "")
        propagation = model.delay(toas, binary_part, include_last=not binary_part).to_value(u.s)
        binary = model.delay(toas).to_value(u.s) - propagation
        tdb = Time(list(toas.table["tdb"]))
        tt = times.tt
        einstein = ((tdb.jd1 - tt.jd1) + (tdb.jd2 - tt.jd2)) * 86400
    return np.asarray(einstein - propagation, dtype=float), np.asarray(binary, dtype=float)


def pint_differences(par_text, gps, itrf_xyz, steps, of):
    """Return the slope of PINT's phase or delay by each parameter, from finite differences.

    `steps` maps PINT's name of each parameter to a step in its unit.
    """
    with offline_pint():
        model, toas, _ = _model_and_toas(par_text, gps, itrf_xyz)

        def secant(parameter, step):
            centre, ends, results = parameter.value, [], []
            for sign in (1, -1):
                parameter.value = centre + sign * step
                ends.append(parameter.value)
                results.append(
                    model.phase(toas, False) if of == "phase" else -model.delay(toas).value
                )
            parameter.value = centre
            change = results[0] - results[1]
            change = change.int + change.frac if of == "phase" else change
            return np.asarray(change / (ends[0] - ends[1]), dtype=float)

        return {
            name: (4 * secant(model[name], step) - secant(model[name], 2 * step)) / 3
            for name, step in steps.items()
        }
