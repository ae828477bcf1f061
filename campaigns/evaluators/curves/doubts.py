"""What speaks against the one curve's answer: outliers, levels that lie off it, and assumptions that decide it."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from analysis import Observation, Refusal
from analysis.curves import Curve, DesignStrength
from analysis.curves.whole.checks import MISFIT, Misfit, curve_misfit, curve_outliers
from analysis.errors import attempt
from analysis.life import Outlier, find_outliers
from analysis.messages import Message
from analysis.wording import percent
from campaigns.evaluators import labels
from campaigns.evaluators.limit.posterior import stress_text
from campaigns.evaluators.limit.slips import outlier_caveats
from campaigns.evaluators.one_level import wording as words
from campaigns.evaluators.options import Options
from campaigns.presentation import Fact

WIDENING = 2
DECISIVE = 0.05
"""The assumptions decide the answer if widening them lowers the bound by this share."""


@dataclass(frozen=True)
class Doubts:
    options: Options
    outliers: Sequence[Outlier]
    misfit: Misfit | None = None
    bound: float | None = None
    wider_bound: float | None = None

    @classmethod
    def of(
        cls, curve: Curve | Refusal, answer: DesignStrength | Refusal, tests: Sequence[Observation], options: Options
    ) -> "Doubts":
        if isinstance(curve, Refusal):  # One mistyped life is a common cause of that.
            found = attempt(find_outliers, tests, on_stress=True, runout_cycles=options.runout_cycles)
            return cls(options, () if isinstance(found, Refusal) else found)
        outliers, misfit = curve_outliers(curve, tests), curve_misfit(curve)
        if isinstance(answer, Refusal):
            return cls(options, outliers, misfit)
        wider = curve.refitted(widening=WIDENING).strength_bound(answer.cycles, answer.probability, answer.confidence)
        return cls(options, outliers, misfit, answer.lower_bound, wider)

    @property
    def misfits(self) -> bool:
        return self.misfit is not None and self.misfit.p_value < MISFIT

    @property
    def assumptions_decide(self) -> bool:
        return bool(self.bound and self.wider_bound and self.wider_bound < (1 - DECISIVE) * self.bound)

    def numbers(self) -> dict[str, Any]:
        return {
            "misfit_p": self.misfit and self.misfit.p_value,
            "bound_with_wider_priors": self.wider_bound,
            "priors_decide": self.assumptions_decide,
        }

    def facts(self) -> list[Fact]:
        facts = []
        if self.misfit:
            found = labels.found(self.misfits)
            facts.append(
                Fact(
                    Message("curve.levels_off", "Levels that lie off the curve"),
                    found,
                    words.p_text(self.misfit.p_value),
                )
            )
        if self.wider_bound:
            note = Message(
                "curve.wider_note",
                "one-sided, {confidence} confidence, by likelihood; only a check",
                confidence=percent(self.options.confidence),
            )
            facts.append(
                Fact(
                    Message("curve.wider_bound", "Lower bound with assumptions twice as wide"),
                    self._text(self.wider_bound),
                    note,
                )
            )
        return facts

    def caveats(self) -> list[str]:
        caveats = []
        if self.misfit and self.misfits:
            caveats.append(self._misfit_caveat(self.misfit))
        if self.wider_bound and self.assumptions_decide:
            caveats.append(
                Message(
                    "caveat.assumptions_decide",
                    "The lower bound rests partly on what is usual for S-N curves, and not on these tests alone. With "
                    "assumptions twice as wide it would be {wider_bound}. More tests near that level would settle it.",
                    wider_bound=self._text(self.wider_bound),
                )
            )
        return caveats + outlier_caveats(self.outliers, self.options)

    def _misfit_caveat(self, misfit: Misfit) -> str:
        low, high = map(self._text, misfit.stresses)
        where, p = low if low == high else labels.span(low, high), words.p_text(misfit.p_value)
        if misfit.earlier:
            return Message(
                "caveat.lives_shorter",
                "The curve does not fit all results ({p}): at {where} the lives are shorter than it says, so its "
                "bounds need not hold there. Check for a second batch, a second kind of fracture or a wrong load.",
                p=p,
                where=where,
            )
        return Message(
            "caveat.lives_longer",
            "The curve does not fit all results ({p}): at {where} the lives are longer than it says, so its "
            "bounds need not hold there. Check for a second batch, a second kind of fracture or a wrong load.",
            p=p,
            where=where,
        )

    def _text(self, stress: float) -> str:
        return stress_text(stress, self.options, stress / 30)
