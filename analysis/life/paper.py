"""Where failures are plotted on probability paper."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal

import numpy as np

from analysis.errors import InputError
from analysis.kernel.families import Floats
from analysis.kernel.lives import lives_of
from analysis.messages import Message
from analysis.observations import Observation

Rule = Literal["blom", "hazen"]
OFFSETS = {"blom": 3 / 8, "hazen": 1 / 2}


@dataclass(frozen=True)
class PlottingPositions:
    """The failures from the shortest life on, each with the estimated share broken by then."""

    cycles: tuple[float, ...]
    per_notch: tuple[float, ...]
    per_bar: tuple[float, ...] | None
    """None where bars with different numbers of notches are mixed."""


def plotting_positions(
    observations: Iterable[Observation], *, rule: Rule = "blom", runout_cycles: float | None = None
) -> PlottingPositions:
    """Blom's (i − 3/8)/(n + 1/4) or Hazen's (i − 1/2)/n, with Johnson's adjusted ranks after a suspension.

    Bars of one design are ranked as bars, then transformed to the notch. Mixed designs are ranked by their notches.
    """
    lives = lives_of(observations, runout_cycles, with_stress=False)
    order = np.lexsort((lives.notches, -lives.broken, lives.cycles))
    failed, notches = lives.failed[order], lives.notches[order]
    cycles = tuple(lives.cycles[order][failed].tolist())
    if len(set(notches)) > 1:
        return PlottingPositions(cycles, tuple(rank_positions(failed, notches, rule).tolist()), None)
    per_bar = rank_positions(failed, np.ones(len(failed)), rule)
    per_notch = -np.expm1(np.log1p(-per_bar) / notches[failed])
    return PlottingPositions(cycles, tuple(per_notch.tolist()), tuple(per_bar.tolist()))


def rank_positions(failed: np.ndarray, units: Floats, rule: Rule = "blom") -> Floats:
    """For rows in rising order, each of which takes `units` items off test."""
    if rule not in OFFSETS:
        raise InputError(
            Message("paper.unknown_rule", "The rule is blom or hazen, not {rule}.", rule=repr(rule)), field="rule"
        )
    total = units.sum()
    at_risk = (total - np.cumsum(units) + units)[failed]
    ranks = (total + 1) * (1 - np.cumprod(at_risk / (at_risk + 1)))
    return np.asarray((ranks - OFFSETS[rule]) / (total + 1 - 2 * OFFSETS[rule]))
