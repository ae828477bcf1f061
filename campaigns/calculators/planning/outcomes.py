"""Rehearsed plans with how each fared, and the choice among them."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from analysis.messages import Message, Number, Plural
from analysis.planning import Rehearsal
from analysis.planning.rehearsal import Score
from analysis.procedures import Procedure
from analysis.wording import number, percent, with_unit

NONE = Message("rehearsal.none", "none")


@dataclass(frozen=True)
class Duration:
    """Calendar days from now to a plan's last result, as the lab's forecast tells them."""

    days: float
    days_90: float
    cycles: float
    """That the forecast expects of all its tests together."""
    rig_stops: bool = False
    """Whether the days take for granted that the rig is calibrated or mended before then."""


@dataclass(frozen=True)
class Outcome:
    """A plan and how it fared. Its strength belongs to `cycles`, or on a whole curve to each of `lives`."""

    method: str
    plan: Procedure
    rehearsal: Rehearsal
    cycles: float
    lives: Sequence[float] = ()
    duration: Duration | None = None

    @property
    def label(self) -> str:
        n = self.plan.planned or 0
        if self.plan.tests_pairs:
            return Plural(
                "rehearsal.plan_of_pairs", "{method}, {n} pair", "{method}, {n} pairs", n, method=self.plan.label
            )
        return Plural("rehearsal.plan", "{method}, {n} specimen", "{method}, {n} specimens", n, method=self.plan.label)

    @property
    def target(self) -> str:
        return self.plan.target_in_words(self.rehearsal.probability, self.lives or [self.cycles])

    @property
    def score(self) -> Score:
        return self.rehearsal.typical

    @property
    def error(self) -> float:
        return self.score.accuracy.rms_error if self.score.accuracy else math.inf

    @property
    def within(self) -> float:
        return self.score.within or math.inf

    def amount(self, value: float) -> str:
        if self.rehearsal.unit == "lg N":
            return Message("rehearsal.amount_lg", "{amount} in lg N", amount=number(value, 2))
        return with_unit(number(value, 2), self.rehearsal.unit)


def best_of(
    outcomes: Sequence[Outcome], confidence: float, within: float | None, wanted_error: float | None
) -> Outcome | None:
    """The cheapest plan that meets the wish; with no wish, the most precise of those with the fewest specimens."""
    if len({outcome.target for outcome in outcomes}) > 1:
        return None
    sound = [outcome for outcome in outcomes if outcome.score.is_sound(confidence)]
    if not (within or wanted_error):
        return min(sound, key=lambda o: (o.plan.planned, o.error), default=None)
    enough = [o for o in sound if o.within <= (within or math.inf) and o.error <= (wanted_error or math.inf)]
    return min(enough, key=lambda o: (o.score.cost, o.plan.planned), default=None)


def plus_minus(share: float | None) -> str:
    """Rounded up, so that it never promises more than was found."""
    if not share or math.isinf(share):
        return NONE
    last_digit = 10 ** (math.floor(math.log10(share)) - 1)
    return Number(f"±{percent(math.ceil(share / last_digit - 1e-9) * last_digit)}")


def whole_days(days: float) -> str:
    """A day that has begun counts."""
    return number(math.ceil(days))


def rough_share(share: float) -> str:
    """Whole per cent, but never "0 %" for what did happen."""
    if 0 < share < 0.005:
        return Message("rehearsal.share_under", "under {share}", share=percent(0.01))
    return (
        Message("rehearsal.share_over", "over {share}", share=percent(0.99))
        if 0.995 <= share < 1
        else percent(round(share, 2))
    )
