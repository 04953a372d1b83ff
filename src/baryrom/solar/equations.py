"""The paper's equations, written out in NumPy. The fast paths are held to these."""

from dataclasses import dataclass

import numpy as np

from baryrom.core.arrays import Floats
from baryrom.core.constants import AU_S, Conventions


@dataclass(frozen=True)
class Terms:
    """The terms of Eq. 2 in seconds, each of shape (N,) or (M, N). Parallax is part of `roemer`."""

    roemer: Floats
    einstein: Floats
    shapiro: Floats

    @property
    def total(self) -> Floats:
        """Return the solar system's total delay in seconds: Δτ = Δ_R + Δ_E − Δ_S."""
        return self.roemer + self.einstein - self.shapiro

    def __repr__(self) -> str:
        return f"<Terms: roemer, einstein, shapiro and total, of shape {self.roemer.shape}>"


def direction(ra: Floats | float, dec: Floats | float) -> Floats:
    """Return the unit vector ŝ to a source, shape (3, ...), for angles of one shape in radians."""
    return np.array([np.cos(dec) * np.cos(ra), np.cos(dec) * np.sin(ra), np.sin(dec)])


def tangents(ra: float, dec: float) -> Floats:
    """Return the unit vectors east and north at a sky position in radians, shape (2, 3)."""
    return np.array([direction(ra + np.pi / 2, 0.0), direction(ra, dec + np.pi / 2)])


def moving_direction(
    ra: float, dec: float, pmra: float, pmdec: float, elapsed: Floats, conventions: Conventions
) -> Floats:
    """Return the unit vector ŝ to a source with proper motion, shape (3, N).

    `elapsed` is in seconds from the position's epoch; μ_α cos δ and μ_δ are in rad/s.
    """
    if conventions.linear_angles:
        dec_now = dec + pmdec * elapsed
        return direction(ra + pmra * elapsed / np.cos(dec_now), dec_now)
    moved = direction(ra, dec)[:, None] + np.outer([pmra, pmdec] @ tangents(ra, dec), elapsed)
    return moved / np.linalg.norm(moved, axis=0)


def dot(vectors: Floats, s: Floats) -> Floats:
    """Return the dot products of `vectors`, shape (3, N), with ŝ, shape (3,) or (3, N)."""
    return s @ vectors if s.ndim == 1 else np.einsum("in,in->n", vectors, s)


def roemer_delay(position: Floats, s: Floats) -> Floats:
    """Return the Roemer delay Δ_R of Eq. 3 in seconds, for positions in light seconds."""
    return dot(position, s)


def parallax_delay(position: Floats, s: Floats, inverse_distance: float) -> Floats:
    """Return what the wavefront's curvature adds to the Roemer delay Δ_R, in seconds.

    The position and the source's distance are in light seconds.
    """
    return -0.5 * inverse_distance * (dot(position, position) - dot(position, s) ** 2)


def shapiro_delay(
    from_sun: Floats, distance: Floats, s: Floats, conventions: Conventions
) -> Floats:
    """Return the Sun's Shapiro delay Δ_S in seconds: Eq. 4, or Eq. 5 for a ray through the Sun.

    `from_sun` is r_se, shape (3, N), and `distance` its length, both in light seconds. The
    logarithm's argument is in au.
    """
    radius = conventions.sun_radius_s
    along = dot(from_sun, s)
    argument = along + distance
    inside = np.flatnonzero(argument * (distance - along) < radius**2)
    inside = inside[along[inside] < 0]
    argument[inside] = along[inside] + np.hypot(radius, along[inside])
    bracket = np.log(argument / AU_S)
    # b² = |r_se|² − (r_se·ŝ)² would lose its digits at the Sun's centre; a cross product does not.
    miss = np.cross(from_sun[:, inside], s if s.ndim == 1 else s[:, inside], axis=0)
    bracket[inside] -= 2 * (1 - np.linalg.norm(miss, axis=0) / radius)
    return -conventions.shapiro_scale_s * bracket


def blandford_teukolsky(
    sin_e: Floats,
    cos_e: Floats,
    period: Floats | float,
    asini: Floats | float,
    ecc: Floats | float,
    argp: Floats | float,
    gamma: Floats | float,
) -> Floats:
    """Return an orbit's delay Δ_B of Eq. 7 in seconds, from the eccentric anomaly's sin and cos."""
    major, minor = asini * np.sin(argp), asini * np.cos(argp) * np.sqrt(1 - ecc**2)
    delay = major * (cos_e - ecc) + (minor + gamma) * sin_e
    return delay * (1 - 2 * np.pi / period * (minor * cos_e - major * sin_e) / (1 - ecc * cos_e))
