"""Physical constants, with their units in their names."""

from typing import NamedTuple

DAY_S = 86400.0
YEAR_S = 365.25 * DAY_S
LIGHT_SPEED_M_S = 299792458.0
AU_S = 149597870700.0 / LIGHT_SPEED_M_S  # IAU 2012 Resolution B2
SUN_MASS_S = 1.32712440041e20 / LIGHT_SPEED_M_S**3  # GM/c³, IERS Conventions (2010), Table 1.1

GPS_EPOCH_MJD = 44244
MJD_EPOCH_JD = 2400000.5
TAI_MINUS_GPS_S = 19.0
TT_MINUS_GPS_S = 51.184


class Conventions(NamedTuple):
    """The choices in which timing models differ once the observer's track is known."""

    shapiro_scale_s: float  # 2GM/c³ of the Sun
    sun_radius_s: float
    linear_angles: bool  # proper motion is linear in α and δ, and not along a straight line
    least_inverse_distance: float  # in 1/s; the parallax of a more distant source is dropped
