"""A plate with a hole under tension, from Kirsch's closed-form solution for an infinite plate (1898)."""

import numpy as np

from analysis.parts.reference import Floats

RADIUS, THICKNESS, HALF_LENGTH, HALF_WIDTH = 5.0, 4.0, 45.0, 30.0
"""In mm. The load acts along x."""
SYMMETRY = 8
"""The model is a quarter of one face, with its half of the bore."""


def stresses(x: Floats, y: Floats, nominal: float) -> tuple[Floats, Floats, Floats]:
    """σ_xx, σ_yy and τ_xy. The peak is three times the nominal stress, at the top of the hole."""
    q, angle = RADIUS**2 / (x**2 + y**2), np.arctan2(y, x)
    cos2, cos4, sin2, sin4 = np.cos(2 * angle), np.cos(4 * angle), np.sin(2 * angle), np.sin(4 * angle)
    return (
        nominal * (1 - q * (1.5 * cos2 + cos4) + 1.5 * q**2 * cos4),
        nominal * (-q * (0.5 * cos2 - cos4) - 1.5 * q**2 * cos4),
        nominal * (-q * (0.5 * sin2 + sin4) + 1.5 * q**2 * sin4),
    )


def surface_table(nominal: float, *, sectors: int = 90, rings: int = 140) -> bytes:
    """The plate's surface as a CSV file, on a polar mesh that is finest at the hole."""
    step = np.pi / 2 / sectors
    edges = np.geomspace(RADIUS, np.hypot(HALF_LENGTH, HALF_WIDTH), rings + 1)
    radii = np.concatenate([[RADIUS], np.sqrt(edges[:-1] * edges[1:])])
    areas = np.concatenate([[RADIUS * step * THICKNESS / 2], np.diff(edges**2) * step / 2])  # The bore, then the face.
    angles = (np.arange(sectors) + 0.5) * step
    x, y = np.outer(radii, np.cos(angles)).ravel(), np.outer(radii, np.sin(angles)).ravel()
    table = np.column_stack([x, y, np.repeat(areas, sectors), *stresses(x, y, nominal)])
    lines = ["patch,x (mm),y (mm),area (mm2),sxx (MPa),syy (MPa),sxy (MPa)"]
    for index, row in enumerate(table[(x <= HALF_LENGTH) & (y <= HALF_WIDTH)], 1):
        lines.append(",".join([str(index), *(f"{value:.6g}" for value in row)]))
    return "\n".join(lines).encode() + b"\n"
