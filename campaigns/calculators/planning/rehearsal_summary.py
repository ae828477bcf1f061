"""Rehearsed plans side by side, in words, tables and charts."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from analysis.messages import Joined, Message, Plural, sentences
from analysis.planning import Aim, AssumedMaterial, Rates, Rehearsal
from analysis.planning.proposals import procedure_named
from analysis.planning.rehearsal import Accuracy, Score
from analysis.procedures import (
    Procedure,
)
from analysis.procedures.base import mpa
from analysis.wording import as_given, exact, number, percent, with_unit
from campaigns.calculators.planning.notches import describe_rates
from campaigns.presentation import Axis, Chart, Fact, Section, Series, Summary, Table

RELIABLE = 0.95
"""A plan is only recommended if this share of its campaigns gives an estimate, and if its bound holds."""
SHORTFALL = 0.03
"""A bound holds if it misses its confidence by no more than this, beyond the simulation's own noise."""

WHAT_IF = {
    "right": Message("rehearsal.if_right", "The guess is right"),
    "weaker": Message("rehearsal.if_weaker", "The limit is 3 deviations lower"),
    "stronger": Message("rehearsal.if_stronger", "The limit is 3 deviations higher"),
    "half_scatter": Message("rehearsal.if_half_scatter", "The scatter is half the guess"),
    "double_scatter": Message("rehearsal.if_double_scatter", "The scatter is twice the guess"),
}
_CASES = {
    "typical": Message("rehearsal.case.typical", "after a typical guess"),
    "right": Message("rehearsal.case.right", "if the guess is right"),
    "weaker": Message("rehearsal.case.weaker", "if the limit is 3 deviations lower"),
    "stronger": Message("rehearsal.case.stronger", "if the limit is 3 deviations higher"),
    "half_scatter": Message("rehearsal.case.half_scatter", "if the scatter is half the guess"),
    "double_scatter": Message("rehearsal.case.double_scatter", "if the scatter is twice the guess"),
}
NONE = Message("rehearsal.none", "none")


@dataclass(frozen=True)
class Outcome:
    """A plan and how it fared. Its strength belongs to `cycles`, or on a whole curve to each of `lives`."""

    method: str
    plan: Procedure
    rehearsal: Rehearsal
    cycles: float
    lives: Sequence[float] = ()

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

    def amount(self, value: float) -> str:
        if self.rehearsal.unit == "lg N":
            return Message("rehearsal.amount_lg", "{amount} in lg N", amount=number(value, 2))
        return with_unit(number(value, 2), self.rehearsal.unit)


def best_of(outcomes: Sequence[Outcome], wanted_error: float | None, confidence: float) -> Outcome | None:
    """The cheapest plan that is precise enough; with no wish, the most precise of those with the fewest specimens."""
    if len({outcome.target for outcome in outcomes}) > 1:
        return None
    sound = [o for o in outcomes if o.score.no_estimate <= 1 - RELIABLE and not _falls_short(o.score, confidence)]
    if wanted_error:
        return min((o for o in sound if o.error <= wanted_error), key=lambda o: o.score.cost, default=None)
    return min(sound, key=lambda o: (o.plan.planned, o.error), default=None)


def summarise(
    outcomes: Sequence[Outcome],
    material: AssumedMaterial,
    aim: Aim,
    rates: Rates,
    wanted_error: float | None,
    seed: int,
    rig: str | None = None,
) -> Summary:
    best = best_of(outcomes, wanted_error, aim.confidence)
    return Summary(
        headline=_headline(outcomes, best, wanted_error),
        detail=Message(
            "rehearsal.detail",
            "Each plan was run {campaigns} times in simulation, after a guess as good as guesses are: the real limit "
            "up to 3 standard deviations off, and the real scatter half to twice the guess. An error is the root mean "
            "square of the estimate less the true value.",
            campaigns=exact(outcomes[0].score.campaigns),
        ),
        facts=_facts(best, aim.confidence, rates, rig) if best else [],
        charts=_charts(outcomes, wanted_error),
        sections=[
            Section(
                Message("section.side_by_side.plans", "Side by side"), tables=[_comparison(outcomes, aim.confidence)]
            ),
            Section(Message("section.wrong_guess", "If the guess is wrong"), tables=_what_if(outcomes)),
            Section(
                Message("section.rehearsed_plans", "The plans"),
                facts=[Fact(outcome.label, _settings(outcome.plan)) for outcome in outcomes],
            ),
            Section(
                Message("section.rehearsal_assumptions", "What was assumed"),
                [
                    _describe(material),
                    describe_rates(rates),
                    Message("rehearsal.seed", "The seed was {seed}.", seed=seed),
                ],
            ),
        ],
        caveats=_caveats(outcomes, aim),
    )


def _headline(outcomes: Sequence[Outcome], best: Outcome | None, wanted_error: float | None) -> str:
    closest = min(outcomes, key=lambda outcome: outcome.error)
    if best:
        error = best.amount(best.error)
        if wanted_error:
            return Message(
                "rehearsal.cheapest",
                "The cheapest plan that is precise enough: {label}. It finds the {target} with an error of {error}.",
                label=best.label,
                target=best.target,
                error=error,
            )
        others = [o for o in outcomes if o.method != best.method and o.score.accuracy]
        rivals = [(o.plan.label, o) for o in others if o.plan.planned == best.plan.planned]
        against = [
            Message("rehearsal.rival", "{name}: {error}.", name=name, error=o.amount(o.error))
            for name, o in rivals or [(o.label, o) for o in others]
        ]
        return sentences(
            Message(
                "rehearsal.best",
                "{label}, finds the {target} with an error of {error}.",
                label=best.label,
                target=best.target,
                error=error,
            ),
            *against,
        )
    if len({outcome.target for outcome in outcomes}) > 1:
        targets = Joined("; ", dict.fromkeys(o.target for o in outcomes))
        return Message("rehearsal.different_targets", "These plans find different values: {targets}.", targets=targets)
    if wanted_error and wanted_error < closest.error < math.inf:
        # Errors fall with the root of the number of specimens.
        needed = (closest.plan.planned or 0) * (closest.error / wanted_error) ** 2
        return Message(
            "rehearsal.none_precise",
            "No plan reaches an error of {wanted}. The closest is {plan}, with {error}; it would take roughly "
            "{needed} or more.",
            wanted=closest.amount(wanted_error),
            plan=closest.label,
            error=closest.amount(closest.error),
            needed=number(math.ceil(min(needed, 1000000000.0)), 2),
        )
    return Message(
        "rehearsal.none_reliable",
        "None of these plans can be relied on for the {target}. The notes below say why.",
        target=closest.target,
    )


def _facts(best: Outcome, confidence: float, rates: Rates, rig: str | None) -> list[Fact]:
    score = best.score
    if score.accuracy is None:
        return []
    margin = Message(
        "rehearsal.margin",
        "promised: {confidence}; typically {bound_margin} under the truth",
        confidence=percent(confidence),
        bound_margin=best.amount(score.accuracy.bound_margin),
    )
    days = Message(
        "rehearsal.days_note",
        "at {frequency}; 9 in 10 end within {days}",
        frequency=with_unit(as_given(rates.frequency_hz), "Hz"),
        days=number(score.rig_days_90, 2),
    )
    return [
        Fact(
            Message("rehearsal.error", "Error"), best.amount(best.error), Message("rehearsal.rms", "root mean square")
        ),
        Fact(
            Message("rehearsal.bound_holds_in", "The lower bound holds in"), _share(score.accuracy.bound_holds), margin
        ),
        Fact(
            _days_label([best], rig),
            number(score.rig_days, 2),
            days,
        ),
        Fact(
            Message("rehearsal.cost", "Cost"),
            number(score.cost, 3),
            Message("rehearsal.placeholder_rates", "at placeholder rates")
            if rates.are_placeholders
            else Message("rehearsal.own_rates", "at your rates"),
        ),
    ]


def _comparison(outcomes: Sequence[Outcome], confidence: float) -> Table:
    def of_accuracy(cell: Callable[[Outcome, Accuracy], str]) -> Callable[[Outcome], str]:
        return lambda o: cell(o, o.score.accuracy) if o.score.accuracy else NONE

    rows: dict[str, Callable[[Outcome], str]] = {
        Message("rehearsal.error", "Error"): of_accuracy(lambda o, a: o.amount(a.rms_error)),
        Message("rehearsal.bias", "Bias"): of_accuracy(_bias),
        Message("rehearsal.spread", "Spread"): of_accuracy(lambda o, a: o.amount(a.spread)),
        Message(
            "rehearsal.bound_at_holds", "The {confidence} bound holds", confidence=percent(confidence)
        ): of_accuracy(lambda o, a: _share(a.bound_holds)),
        Message("rehearsal.bound_margin", "Bound under the truth, median"): of_accuracy(
            lambda o, a: o.amount(a.bound_margin)
        ),
        Message("rehearsal.no_estimate", "No estimate"): lambda o: _share(o.score.no_estimate),
        Message("rehearsal.specimens_used", "Specimens used"): lambda o: number(o.score.specimens, 3),
        _days_label(outcomes): lambda o: number(o.score.rig_days, 2),
        Message("rehearsal.cost", "Cost"): lambda o: number(o.score.cost, 3),
    }
    return Table("", ["", *map(_short, outcomes)], [[label, *map(cell, outcomes)] for label, cell in rows.items()])


def _days_label(outcomes: Sequence[Outcome], rig: str | None = None) -> str:
    stations = {outcome.plan.most_open or 1 for outcome in outcomes}
    if len(stations) > 1:
        return Message("rehearsal.days", "Days")
    if (n := stations.pop()) > 1:
        return Plural("rehearsal.days_on_stations", "Days on {n} station", "Days on {n} stations", n)
    if rig:
        return Message("rehearsal.days_on", "Days on {rig}", rig=rig)
    return Message("rehearsal.days_one_rig", "Days on one rig")


def _bias(outcome: Outcome, accuracy: Accuracy) -> str:
    """To the spread's last digit: finer digits are the simulation's noise."""
    bias = round(accuracy.bias, 1 - math.floor(math.log10(accuracy.spread or 1)))
    return Joined("", ["+" if bias > 0 else "", outcome.amount(bias)])


def _what_if(outcomes: Sequence[Outcome]) -> list[Table]:
    cells: dict[str, Callable[[Outcome, Score], str]] = {
        Message("rehearsal.error", "Error"): lambda o, s: o.amount(s.accuracy.rms_error) if s.accuracy else NONE,
        Message("rehearsal.bound_holds", "The bound holds"): lambda o, s: (
            _share(s.accuracy.bound_holds) if s.accuracy else NONE
        ),
    }
    if any(score.no_estimate >= 0.02 for outcome in outcomes for score in outcome.rehearsal.what_if.values()):
        cells[Message("rehearsal.no_estimate", "No estimate")] = lambda o, s: _share(s.no_estimate)
    return [
        Table(
            caption,
            ["", *map(_short, outcomes)],
            [[case, *(cell(o, o.rehearsal.what_if[key]) for o in outcomes)] for key, case in WHAT_IF.items()],
        )
        for caption, cell in cells.items()
    ]


def _charts(outcomes: Sequence[Outcome], wanted_error: float | None) -> list[Chart]:
    shown = [outcome for outcome in outcomes if outcome.score.accuracy]
    if len(shown) < 2 or len({outcome.rehearsal.unit for outcome in shown}) > 1:
        return []
    by_cost = _chart(
        "cost",
        Message("rehearsal.by_cost", "Error against cost"),
        Axis(Message("rehearsal.cost", "Cost")),
        lambda o: o.score.cost,
        shown,
        wanted_error,
    )
    by_size = _chart(
        "specimens",
        Message("rehearsal.by_specimens", "Error against specimens"),
        Axis(Message("rehearsal.specimens", "Specimens"), "integer"),
        lambda o: o.score.specimens,
        shown,
        wanted_error,
    )
    return [by_size, by_cost] if all(outcome.score.cost for outcome in shown) else [by_size]


def _chart(
    name: str,
    title: str,
    axis: Axis,
    x: Callable[[Outcome], float],
    outcomes: Sequence[Outcome],
    wanted_error: float | None,
) -> Chart:
    series, right = [], 1.1 * max(map(x, outcomes))
    for group, method in enumerate(dict.fromkeys(outcome.method for outcome in outcomes)):
        xs, errors = zip(*((x(o), o.error) for o in outcomes if o.method == method), strict=True)
        series += [
            Series("dotted", "", xs, errors, group=group),
            Series("points", procedure_named(method).label, xs, errors, group=group),
        ]
    if wanted_error:
        series.append(Series("dashed", Message("rehearsal.wanted", "Wanted"), [0, right], [wanted_error] * 2, group=7))
    top = 1.15 * max(wanted_error or 0, *(outcome.error for outcome in outcomes))
    return Chart(
        name=f"error-by-{name}",
        title=title,
        description=Joined(
            "; ",
            [
                Message(
                    "rehearsal.chart_point",
                    "{label}: {error}, cost {cost}",
                    label=o.label,
                    error=o.amount(o.error),
                    cost=number(o.score.cost, 3),
                )
                for o in outcomes
            ],
        ),
        x=Axis(axis.label, axis.scale, (0, right)),
        y=Axis(
            Message("rehearsal.error_axis", "Root-mean-square error, {unit}", unit=outcomes[0].rehearsal.unit),
            limits=(0, top),
        ),
        series=series,
    )


def _caveats(outcomes: Sequence[Outcome], aim: Aim) -> list[str]:
    caveats: list[str] = []
    for outcome in outcomes:
        if outcome.score.no_estimate > 1 - RELIABLE:
            caveats.append(
                Message(
                    "rehearsal.often_no_estimate",
                    "{label}: {no_estimate} of the campaigns give no estimate.",
                    label=outcome.label,
                    no_estimate=_share(outcome.score.no_estimate),
                )
            )
        cases = {"typical": outcome.score, **outcome.rehearsal.what_if}
        short = {
            case: s.accuracy.bound_holds for case, s in cases.items() if s.accuracy and _falls_short(s, aim.confidence)
        }
        if short:
            worst = min(short, key=short.__getitem__)
            caveats.append(
                Message(
                    "rehearsal.bound_falls_short",
                    "{plan}: the bound holds in only {share} {case}.",
                    plan=outcome.label,
                    share=_share(short[worst]),
                    case=_CASES[worst],
                )
            )
        caveats += [Joined(": ", [outcome.plan.label, warning]) for warning in outcome.plan.plan_warnings]
    if aim.probability not in (None, 0.5):
        caveats += [outcome.plan.median_only for outcome in outcomes if outcome.plan.median_only]
    caveats.append(
        Message(
            "rehearsal.order_spares",
            "The simulation has no invalid tests, no breakdowns and no waiting. Order spare specimens.",
        )
    )
    return list(dict.fromkeys(caveats))


def _falls_short(score: Score, confidence: float) -> bool:
    noise = 2 * math.sqrt(confidence * (1 - confidence) / score.campaigns)
    return score.accuracy is None or score.accuracy.bound_holds < confidence - SHORTFALL - noise


def _settings(plan: Procedure) -> str:
    limit = (
        Message(
            "rehearsal.runout_at", "run-out at {runout_cycles} cycles", runout_cycles=exact(plan.runout_cycles or 0)
        )
        if plan.cyclic
        else ""
    )
    n = plan.most_open or 1
    at_once = Plural("rehearsal.at_once", "{n} test at once", "{n} tests at once", n) if n > 1 else ""
    return Joined("; ", [plan.levels_in_words(), limit, at_once])


def _describe(material: AssumedMaterial) -> str:
    limit, sd = mpa(material.expected_limit), mpa(material.expected_sd)
    if material.notches > 1:
        strength = Message(
            "rehearsal.notched_material",
            "Each bar has {notches} equal notches, and breaks with the weakest. A notch's fatigue limit is normal "
            "around {limit} with a standard deviation of {sd}.",
            notches=material.notches,
            limit=limit,
            sd=sd,
        )
    else:
        strength = Message(
            "rehearsal.material",
            "Each specimen is smooth or has one notch. Its fatigue limit is normal around {limit} with a standard "
            "deviation of {sd}.",
            limit=limit,
            sd=sd,
        )
    life = Message(
        "rehearsal.lives",
        "Above it, life follows a line of exponent {slope} that reaches the limit at {knee_cycles} cycles, so lg N "
        "scatters by about {sd_lg}.",
        slope=as_given(material.slope),
        knee_cycles=exact(material.knee_cycles),
        sd_lg=number(material.sd_lg, 2),
    )
    return sentences(strength, life)


def _short(outcome: Outcome) -> str:
    return Joined(" ", [outcome.plan.short_label or outcome.plan.label, str(outcome.plan.planned)])


def _share(share: float) -> str:
    """Whole per cent, but never "0 %" for what did happen."""
    if 0 < share < 0.005:
        return Message("rehearsal.share_under", "under {share}", share=percent(0.01))
    return (
        Message("rehearsal.share_over", "over {share}", share=percent(0.99))
        if 0.995 <= share < 1
        else percent(round(share, 2))
    )
