"""The terms of Eq. 2, and their rates, at eight instants of an observer's track.

A table has shape (groups, blocks, 4, 8): groups of four fields, in seconds, at blocks of eight
instants. A block is the nodes of a panel of time or of a day, or eight consecutive stamps. The
loops are bound by memory, so each group lies apart and is read only if needed. `rates` is a like
table of time derivatives; when it is not empty, the terms given are rates.
"""

import math
from typing import NamedTuple, TypeAlias

from baryrom.core.arrays import Floats, Record, Records
from baryrom.core.constants import AU_S
from baryrom.kernels.compiler import inlined, record
from baryrom.kernels.elementary import log, sin_cos
from baryrom.kernels.lanes import WIDTH, Lanes, any_lane, load, maximum, spread, sqrt, where

OBSERVER = 0  # r, from the barycentre to the observer; Δ_E
WAVEFRONT = 1  # where parallax is reckoned; the GPS time. For nearby or moving sources only
SUN = 2  # r_se, from the Sun; |r_se|. A like group follows for each planet

# pmra is μ_α cos δ. If `linear_angles` is not zero, α and δ are linear in time. If
# `at_barycentre` is not zero, the source is moved to the barycentric time, and not to the stamp.
SKY = record("ra dec pmra pmdec posepoch inverse_distance linear_angles at_barycentre")

# The Sun, then any planets. `scale` is 2GM/c³. A polynomial follows the body's Shapiro delay across
# a panel, or across a day, unless the ray comes within that reach of its centre. `site_share` is 1
# if a day's delay, which is the geocentre's, must be corrected to the site.
BODY = record("scale radius panel_reach day_reach site_share")

Vector: TypeAlias = tuple[Lanes, Lanes, Lanes]


class Source(NamedTuple):
    """A source's SKY record, with its unit vector and that vector's rate of change."""

    ra: float
    dec: float
    pmra: float
    pmdec: float
    posepoch: float
    inverse_distance: float
    linear_angles: float
    at_barycentre: float
    s: Vector  # at the epoch
    motion: Vector  # dŝ/dt


@inlined
def place(table: Floats, group: int, block: int, field: int) -> int:
    """Return the index, in memory order, at which a field's eight values start in a table."""
    return ((group * table.shape[1] + block) * 4 + field) * WIDTH


@inlined
def vector(table: Floats, group: int, block: int) -> Vector:
    """Return x, y and z, the first three fields of a table's group, at one block of instants."""
    start = place(table, group, block, 0)
    return load(table, start), load(table, start + WIDTH), load(table, start + 2 * WIDTH)


@inlined
def _scalar(table: Floats, group: int, block: int) -> Lanes:
    """Return the fourth field of a table's group, at one block of eight instants."""
    return load(table, place(table, group, block, 3))


@inlined
def dot(a: Vector, b: Vector) -> Lanes:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


@inlined
def prepare(sky: Record) -> Source:
    """Return a SKY record as a `Source`, with its unit vector and that vector's rate of change."""
    sin_ra, cos_ra = math.sin(sky.ra), math.cos(sky.ra)
    sin_dec, cos_dec = math.sin(sky.dec), math.cos(sky.dec)
    motion = (
        -sky.pmra * sin_ra - sky.pmdec * sin_dec * cos_ra,
        sky.pmra * cos_ra - sky.pmdec * sin_dec * sin_ra,
        sky.pmdec * cos_dec,
    )
    s = cos_dec * cos_ra, cos_dec * sin_ra, sin_dec
    return Source(
        sky.ra,
        sky.dec,
        sky.pmra,
        sky.pmdec,
        sky.posepoch,
        sky.inverse_distance,
        sky.linear_angles,
        sky.at_barycentre,
        s,
        motion,
    )


@inlined
def direction(table: Floats, block: int, source: Source) -> Vector:
    """Return the unit vector ŝ to a source, with proper motion, at a block's eight instants."""
    (x, y, z), motion = source.s, source.motion
    if source.pmra == 0 and source.pmdec == 0:
        return spread(x), spread(y), spread(z)
    elapsed = _scalar(table, WAVEFRONT, block) - source.posepoch
    if source.at_barycentre:  # add Δ_R + Δ_E, to first order in the motion
        r = vector(table, OBSERVER, block)
        elapsed += dot(r, source.s) + dot(r, motion) * elapsed + _scalar(table, OBSERVER, block)
    if source.linear_angles:
        sin_dec, cos_dec = sin_cos(source.dec + source.pmdec * elapsed)
        sin_ra, cos_ra = sin_cos(source.ra + source.pmra * elapsed / maximum(cos_dec, 1e-16))
        return cos_dec * cos_ra, cos_dec * sin_ra, sin_dec
    shrink = 1.0 / sqrt(1.0 + dot(motion, motion) * elapsed * elapsed)
    return (
        (x + motion[0] * elapsed) * shrink,
        (y + motion[1] * elapsed) * shrink,
        (z + motion[2] * elapsed) * shrink,
    )


@inlined
def roemer_and_einstein(
    table: Floats, rates: Floats, block: int, s: Vector, source: Source
) -> Lanes:
    """Return the Roemer and Einstein delays Δ_R + Δ_E, with parallax, at a block's eight instants.

    If `rates` is not empty, return the rate of that sum instead.
    """
    if rates.size == 0:
        total = dot(vector(table, OBSERVER, block), s) + _scalar(table, OBSERVER, block)
        if source.inverse_distance != 0:
            front = vector(table, WAVEFRONT, block)
            along = dot(front, s)
            total -= 0.5 * source.inverse_distance * (dot(front, front) - along * along)
        return total

    total = dot(vector(rates, OBSERVER, block), s) + _scalar(rates, OBSERVER, block)
    if source.pmra != 0 or source.pmdec != 0:
        total += dot(vector(table, OBSERVER, block), source.motion)
    if source.inverse_distance != 0:
        front, drift = vector(table, WAVEFRONT, block), vector(rates, WAVEFRONT, block)
        total -= source.inverse_distance * (dot(front, drift) - dot(front, s) * dot(drift, s))
    return total


@inlined
def _of_body(
    table: Floats,
    rates: Floats,
    block: int,
    s: Vector,
    source: Source,
    bodies: Records,
    index: int,
    is_day: bool,
) -> tuple[Lanes, bool]:
    """Return the Shapiro delay Δ_S of `bodies[index]`, and whether a ray passes close to the body.

    Close is within the body's reach for a day if `is_day`, or else for a panel. If `rates` is not
    empty, the rate of Δ_S replaces Δ_S.
    """
    body, group, motion = bodies[index], SUN + index, source.motion
    radius = body.radius
    reach = body.day_reach if is_day else body.panel_reach
    from_body = vector(table, group, block)
    distance, along = _scalar(table, group, block), dot(from_body, s)
    argument = along + distance  # of the logarithm in Eq. 4; b²/2|r_se| near the body

    close = any_lane(argument * distance < 0.5 * reach * reach)
    miss, impact, depth = s, distance, spread(0.0)
    if close:  # Eq. 5, in the lanes whose impact parameter b is below the radius
        x, y, z = from_body
        miss = x - along * s[0], y - along * s[1], z - along * s[2]
        impact = where(along < 0.0, sqrt(dot(miss, miss)), radius)
        depth = maximum(1.0 - impact * (1 / radius), 0.0)
        argument = where(impact < radius, along + sqrt(radius * radius + along * along), argument)
    if rates.size == 0:
        return -body.scale * (log(argument * (1 / AU_S)) - 2.0 * depth), close

    velocity = vector(rates, group, block)
    along_rate = dot(velocity, s) + dot(from_body, motion)
    rate = (along_rate + _scalar(rates, group, block)) / argument
    if close:
        impact_rate = dot(miss, velocity) / maximum(impact, 1e-300)
        inside = along_rate / (argument - along) + impact_rate * (2 / radius)
        rate = where(impact < radius, inside, rate)
    return -body.scale * rate, close


@inlined
def shapiro(
    table: Floats,
    rates: Floats,
    block: int,
    s: Vector,
    source: Source,
    bodies: Records,
    is_day: bool,
) -> tuple[Lanes, bool]:
    """Return the Shapiro delay Δ_S of all `bodies`, and whether it is too rough for a polynomial.

    Both are for the eight instants of a block. If `rates` is not empty, the rate of Δ_S replaces
    Δ_S.
    """
    total, rough = _of_body(table, rates, block, s, source, bodies, 0, is_day)
    for planet in range(1, len(bodies)):
        delay, close = _of_body(table, rates, block, s, source, bodies, planet, is_day)
        total, rough = total + delay, rough or close
    return total, rough


@inlined
def shapiro_gradient(table: Floats, block: int, s: Vector, scale: float) -> Vector:
    """Return the gradient of the Sun's Shapiro delay by the observer's position.

    It holds for a ray that misses the Sun.
    """
    from_sun, distance = vector(table, SUN, block), _scalar(table, SUN, block)
    factor = -scale / ((dot(from_sun, s) + distance) * distance)
    return (
        factor * (distance * s[0] + from_sun[0]),
        factor * (distance * s[1] + from_sun[1]),
        factor * (distance * s[2] + from_sun[2]),
    )
