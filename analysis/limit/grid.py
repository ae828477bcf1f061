"""The grid on which the posterior of the strength's mean and deviation is held, and its prior.

All stresses here are standardised: the distance from the guessed limit, in guessed deviations. So one starting grid
serves every plan and unit, and many campaigns can share its tables. A posterior that reaches the grid's edge, or is
too narrow for its nodes, moves to a grid that fits it.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from analysis.limit.trials import Floats

MEAN_SCALE = 3.0
"""The prior of the mean is Student's t with 4 degrees of freedom and this scale: wide, and ready to be wrong."""
LN_SD_SCALE = 0.5
LN_SD_TAIL = 5.0
"""The prior of ln deviation is normal with LN_SD_SCALE near the guess, and falls off as a power beyond it.

Both scales are those of a planner's guess. A better founded one states its own."""

COLUMN_NODES = (np.linspace(-2, 2, 97), np.linspace(-2.4, 2.4, 171), np.linspace(-2.8, 2.8, 271))
ROW_NODES = (np.linspace(-1.5, 1.5, 29), np.linspace(-1.8, 1.8, 69), np.linspace(-2.1, 2.1, 159))
"""By fineness. A finer grid also reaches further, since a tail that is cut off is an error too."""
EDGE_MASS = 1e-3
LEAST_VARIANCE = 0.5
"""In squared node spacings. Sums over a smooth peak of this width equal its integral to about 1e-4."""


def log_prior_sd(ln_sd: Floats, scale: Floats | float = LN_SD_SCALE) -> Floats:
    return -LN_SD_TAIL * np.hypot(LN_SD_TAIL * scale**2, ln_sd)


@dataclass(frozen=True)
class Grid:
    """Rows are deviations; columns are values of the ridge, mean + shear × deviation.

    Tests that crowd at one probability fix that combination far better than the mean, so the grid leans with it.
    Nodes are spaced by sinh: close together at the centre, and reaching far into the tails.
    """

    centre: float = 0.0
    width: float = 6.0
    shear: float = 0.0
    ln_sd_centre: float = 0.0
    ln_sd_width: float = 1.5
    fineness: int = 0

    @property
    def shape(self) -> tuple[int, int]:
        return len(ROW_NODES[self.fineness]), len(COLUMN_NODES[self.fineness])

    @property
    def reach(self) -> float:
        """From the centre to beyond the last column."""
        return self.width * math.ceil(math.sinh(COLUMN_NODES[self.fineness][-1]))

    @cached_property
    def ridge(self) -> Floats:
        return self.centre + self.width * np.sinh(COLUMN_NODES[self.fineness])

    @cached_property
    def ln_sd(self) -> Floats:
        return self.ln_sd_centre + self.ln_sd_width * np.sinh(ROW_NODES[self.fineness])

    @cached_property
    def sd(self) -> Floats:
        return np.exp(self.ln_sd)

    def strength(self, z: float) -> Floats:
        """Mean + z × deviation at each node, by row and column."""
        return self.ridge + (z - self.shear) * self.sd[:, None]

    def deviates(self, levels: Floats) -> Floats:
        """(level − mean)/deviation, by level, row and column."""
        return (levels[:, None, None] - self.strength(0)) / self.sd[:, None]

    @property
    def log_prior(self) -> Floats:
        return self.log_prior_with(MEAN_SCALE, LN_SD_SCALE)

    def log_prior_with(self, mean_scale: float, ln_sd_scale: float) -> Floats:
        cell = np.outer(np.cosh(ROW_NODES[self.fineness]), np.cosh(COLUMN_NODES[self.fineness]))
        mean = -2.5 * np.log1p((self.strength(0) / mean_scale) ** 2 / 4)
        return np.log(cell) + mean + log_prior_sd(self.ln_sd, ln_sd_scale)[:, None]

    def column_at(self, ridge: Floats) -> Floats:
        """Where values of the ridge fall among the cells: 0 at the first cell's start, and 1 more for each cell."""
        nodes = COLUMN_NODES[self.fineness]
        spacing = nodes[1] - nodes[0]
        return np.clip(np.arcsinh((ridge - self.centre) / self.width) / spacing + len(nodes) / 2, 0, len(nodes))

    def refitted(self, weights: Floats) -> Floats:
        """For each posterior, the fields of a grid that suits it, rounded so that similar posteriors share one."""
        rows = weights.sum(axis=2)
        ln_sd = rows @ self.ln_sd
        row_gap = np.interp(ln_sd, self.ln_sd, np.gradient(self.ln_sd))
        ln_sd_spread = np.sqrt(np.maximum(rows @ self.ln_sd**2 - ln_sd**2, 0) + row_gap**2 / 8)
        ln_sd_width = _power_of_two(np.minimum(3.5 * ln_sd_spread, 2))

        # The lean is the regression of the ridge on the deviation; the added terms hold it still on a single row.
        offsets = self.ridge - self.centre
        first = weights @ offsets
        offset, sd = first.sum(axis=1), rows @ self.sd
        away = self.sd - sd[:, None]
        variance_sd = (rows * away**2).sum(axis=1)
        covariance = (first * away).sum(axis=1)
        lean = covariance / (variance_sd + (sd * row_gap) ** 2 / 100)
        variance = weights.sum(axis=1) @ offsets**2 - offset**2 - 2 * lean * covariance + lean**2 * variance_sd
        column_gap = np.interp(offset, offsets, np.gradient(offsets))
        width = _power_of_two(4 * np.sqrt(np.maximum(variance, 0) + column_gap**2 / 8))
        shear = _rounded(self.shear - lean, _power_of_two(width / (sd * ln_sd_width) / 2))
        centre = _rounded(self.centre + offset + (shear - self.shear) * sd, width / 2)
        return np.column_stack([centre, width, shear, _rounded(ln_sd, ln_sd_width / 4), ln_sd_width])


def fits(weights: Floats) -> np.ndarray:
    """Whether each posterior lies inside its grid and spreads over enough nodes."""
    rows, columns = weights.sum(axis=2), weights.sum(axis=1)
    inside = np.maximum(rows[:, [0, -1]].max(axis=1), columns[:, [0, -1]].max(axis=1)) < EDGE_MASS
    row, column = (np.arange(size, dtype=float) for size in weights.shape[1:])
    across_rows = rows @ row**2 - (rows @ row) ** 2
    within_rows = columns @ column**2 - ((weights @ column) ** 2 / np.maximum(rows, 1e-300)).sum(axis=1)
    return inside & (np.minimum(across_rows, within_rows) >= LEAST_VARIANCE)


def _power_of_two(value: Floats) -> Floats:
    return np.exp2(np.round(np.log2(value)))


def _rounded(value: Floats, step: Floats) -> Floats:
    return np.round(value / step) * step + 0.0
