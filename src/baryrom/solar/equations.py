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
        """Δτ = Δ_R + Δ_E − Δ_S."""
        return self.roemer + self.einstein - self.shapiro

    def __repr__(self) -> str:
        return f"<Terms: roemer, einstein, shapiro and total, of shape {self.roemer.shape}>"


def direction(ra: Floats | float, dec: Floats | float) -> Floats:
    """ŝ, shape (3, ...), for angles of one shape in radians."""
    return np.array([np.cos(dec) * np.cos(ra), np.cos(dec) * np.sin(ra), np.sin(dec)])


def tangents(ra: float, dec: float) -> Floats:
    """The unit vectors east and north of ŝ, shape (2, 3)."""
    return np.array([direction(ra + np.pi / 2, 0.0), direction(ra, dec + np.pi / 2)])


def moving_direction(
    ra: float, dec: float, pmra: float, pmdec: float, elapsed: Floats, conventions: Conventions
) -> Floats:
    """ŝ, shape (3, N), `elapsed` seconds from the epoch; μ_α cos δ and μ_δ are in rad/s."""
    if conventions.linear_angles:
        dec_now = dec + pmdec * elapsed
        return direction(ra + pmra * elapsed / np.cos(dec_now), dec_now)
    moved = direction(ra, dec)[:, None] + np.outer([pmra, pmdec] @ tangents(ra, dec), elapsed)
    return moved / np.linalg.norm(moved, axis=0)


def dot(vectors: Floats, s: Floats) -> Floats:
    """Vectors of shape (3, N) along ŝ, of shape (3,) or (3, N)."""
    return s @ vectors if s.ndim == 1 else np.einsum("in,in->n", vectors, s)


def roemer_delay(position: Floats, s: Floats) -> Floats:
    """Δ_R of Eq. 3, for positions in light seconds."""
    return dot(position, s)


def parallax_delay(position: Floats, s: Floats, inverse_distance: float) -> Floats:
    """What the wavefront's curvature adds to Δ_R; the distance is in light seconds."""
    return -0.5 * inverse_distance * (dot(position, position) - dot(position, s) ** 2)


def shapiro_delay(
    from_sun: Floats, distance: Floats, s: Floats, conventions: Conventions
) -> Floats:
    """Δ_S of Eq. 4, or of Eq. 5 through the Sun, with the logarithm's argument in au.

    `from_sun` is r_se, shape (3, N), and `distance` its length, both in light seconds.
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
    """Δ_B of Eq. 7 in seconds, from the sine and cosine of the eccentric anomaly."""
    major, minor = asini * np.sin(argp), asini * np.cos(argp) * np.sqrt(1 - ecc**2)
    delay = major * (cos_e - ecc) + (minor + gamma) * sin_e
    return delay * (1 - 2 * np.pi / period * (minor * cos_e - major * sin_e) / (1 - ecc * cos_e))
