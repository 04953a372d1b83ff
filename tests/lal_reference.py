"""LALSuite's delays, through the functions that its own pipelines call."""

from functools import cache

import lal
import lalpulsar
from lalpulsar.PulsarParametersWrapper import PulsarParametersPy
from solar_system_ephemerides import body_ephemeris_path, time_ephemeris_path


@cache
def tables(ephemeris, units):
    return (
        lalpulsar.InitBarycenter(
            *(str(body_ephemeris_path(b, ephemeris)) for b in ("earth", "sun"))
        ),
        lalpulsar.InitTimeCorrections(str(time_ephemeris_path(units))),
        getattr(lalpulsar, f"TIMECORRECTION_{units}"),
    )


def lal_delays(gps, source, site="H1", ephemeris="DE405", units="TCB"):
    """Return LALSuite's (solar-system, binary) delays for (α, δ) or a par file, with our signs."""
    if isinstance(source, tuple):
        wrapper = PulsarParametersPy()
        wrapper["RAJ"], wrapper["DECJ"] = map(float, source)
    else:
        wrapper = PulsarParametersPy(str(source))
    stamps = lalpulsar.CreateTimestampVector(len(gps))
    for index, seconds in enumerate(gps):
        stamps.data[index] = lal.LIGOTimeGPS(float(seconds))
    parameters, data = wrapper.PulsarParameters(), tables(ephemeris, units)
    solar = lalpulsar.HeterodynedPulsarGetSSBDelay(
        parameters, stamps, lalpulsar.GetSiteInfo(site), *data
    )
    if wrapper["BINARY"] is None:
        return solar.data, 0 * solar.data
    return solar.data, -lalpulsar.HeterodynedPulsarGetBSBDelay(
        parameters, stamps, solar, data[0]
    ).data
