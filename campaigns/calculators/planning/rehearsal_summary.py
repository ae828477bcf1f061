"""Rehearsed plans side by side, in words, tables and charts."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from analysis.planning import Aim, AssumedMaterial, Rates, Rehearsal
from analysis.planning.proposals import METHODS
from analysis.planning.rehearsal import Accuracy, Score
from analysis.procedures import (
    CurveThenStaircase,
    FixedLevels,
    FullGear,
    LifeTest,
    Pearls,
    Procedure,
    Staircase,
    StandardGear,
    StaticSeries,
    StepTest,
)
from analysis.procedures.base import mpa
from analysis.wording import GROUP, count, exact, number, percent
from campaigns.calculators.planning.notches import describe_rates
from campaigns.presentation import Axis, Chart, Fact, Section, Series, Summary, Table

RELIABLE = 0.95
"""A plan is only recommended if this share of its campaigns gives an estimate, and if its bound holds."""
SHORTFALL = 0.03
"""A bound holds if it misses its confidence by no more than this, beyond the simulation's own noise."""

WHAT_IF = {
    "right": "The guess is right",
    "weaker": "The limit is 3 deviations lower",
    "stronger": "The limit is 3 deviations higher",
    "half_scatter": "The scatter is half the guess",
    "double_scatter": "The scatter is twice the guess",
}
NONE = "none"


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
        return (
            f"{METHODS[self.method]}, {count(self.plan.planned or 0, 'pair' if 'gear' in self.method else 'specimen')}"
        )

    @property
    def target(self) -> str:
        share = percent(self.rehearsal.probability)
        if isinstance(self.plan, LifeTest):
            return f"{share} life at {mpa(self.plan.stress)}"
        if isinstance(self.plan, StaticSeries):
            return f"{share} static strength"
        lives = ", ".join(map(exact, self.lives or [self.cycles]))
        return f"{share} strength at {' and '.join(lives.rsplit(', ', 1))} cycles"

    @property
    def score(self) -> Score:
        return self.rehearsal.typical

    @property
    def error(self) -> float:
        return self.score.accuracy.rms_error if self.score.accuracy else math.inf

    def amount(self, value: float) -> str:
        return f"{number(value, 2)}{GROUP}{'in lg N' if isinstance(self.plan, LifeTest) else 'MPa'}"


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
        detail=f"Each plan was run {exact(outcomes[0].score.campaigns)} times in simulation, after a guess as good as "
        "guesses are: the real limit up to 3 standard deviations off, and the real scatter half to twice the guess. "
        "An error is the root mean square of the estimate less the true value.",
        facts=_facts(best, aim.confidence, rates, rig) if best else [],
        charts=_charts(outcomes, wanted_error),
        sections=[
            Section("Side by side", tables=[_comparison(outcomes, aim.confidence)]),
            Section("If the guess is wrong", tables=_what_if(outcomes)),
            Section("The plans", facts=[Fact(outcome.label, _settings(outcome.plan)) for outcome in outcomes]),
            Section("What was assumed", [_describe(material), describe_rates(rates), f"The seed was {seed}."]),
        ],
        caveats=_caveats(outcomes, aim),
    )


def _headline(outcomes: Sequence[Outcome], best: Outcome | None, wanted_error: float | None) -> str:
    closest = min(outcomes, key=lambda outcome: outcome.error)
    if best:
        finds = f"finds the {best.target} with an error of {best.amount(best.error)}"
        if wanted_error:
            return f"The cheapest plan that is precise enough: {best.label}. It {finds}."
        others = [o for o in outcomes if o.method != best.method and o.score.accuracy]
        rivals = [(METHODS[o.method], o) for o in others if o.plan.planned == best.plan.planned]
        against = "".join(f" {name}: {o.amount(o.error)}." for name, o in rivals or [(o.label, o) for o in others])
        return f"{best.label}, {finds}.{against}"
    if len({outcome.target for outcome in outcomes}) > 1:
        return "These plans find different values: " + "; ".join(dict.fromkeys(o.target for o in outcomes)) + "."
    if wanted_error and wanted_error < closest.error < math.inf:
        # Errors fall with the root of the number of specimens.
        needed = (closest.plan.planned or 0) * (closest.error / wanted_error) ** 2
        return (
            f"No plan reaches an error of {closest.amount(wanted_error)}. The closest is {closest.label}, with "
            f"{closest.amount(closest.error)}; it would take roughly {number(math.ceil(min(needed, 1e9)), 2)} or more."
        )
    return f"None of these plans can be relied on for the {closest.target}. The notes below say why."


def _facts(best: Outcome, confidence: float, rates: Rates, rig: str | None) -> list[Fact]:
    score = best.score
    if score.accuracy is None:
        return []
    margin = f"promised: {percent(confidence)}; typically {best.amount(score.accuracy.bound_margin)} under the truth"
    days = f"at {rates.frequency_hz:g}{GROUP}Hz; 9 in 10 end within {number(score.rig_days_90, 2)}"
    return [
        Fact("Error", best.amount(best.error), "root mean square"),
        Fact("The lower bound holds in", _share(score.accuracy.bound_holds), margin),
        Fact(f"Days on {rig or 'one rig'}", number(score.rig_days, 2), days),
        Fact("Cost", number(score.cost, 3), "at placeholder rates" if rates.are_placeholders else "at your rates"),
    ]


def _comparison(outcomes: Sequence[Outcome], confidence: float) -> Table:
    def of_accuracy(cell: Callable[[Outcome, Accuracy], str]) -> Callable[[Outcome], str]:
        return lambda o: cell(o, o.score.accuracy) if o.score.accuracy else NONE

    rows: dict[str, Callable[[Outcome], str]] = {
        "Error": of_accuracy(lambda o, a: o.amount(a.rms_error)),
        "Bias": of_accuracy(_bias),
        "Spread": of_accuracy(lambda o, a: o.amount(a.spread)),
        f"The {percent(confidence)} bound holds": of_accuracy(lambda o, a: _share(a.bound_holds)),
        "Bound under the truth, median": of_accuracy(lambda o, a: o.amount(a.bound_margin)),
        "No estimate": lambda o: _share(o.score.no_estimate),
        "Specimens used": lambda o: number(o.score.specimens, 3),
        "Days on one rig": lambda o: number(o.score.rig_days, 2),
        "Cost": lambda o: number(o.score.cost, 3),
    }
    return Table("", ["", *map(_short, outcomes)], [[label, *map(cell, outcomes)] for label, cell in rows.items()])


def _bias(outcome: Outcome, accuracy: Accuracy) -> str:
    """To the spread's last digit: finer digits are the simulation's noise."""
    bias = round(accuracy.bias, 1 - math.floor(math.log10(accuracy.spread or 1)))
    return f"{'+' if bias > 0 else ''}{outcome.amount(bias)}"


def _what_if(outcomes: Sequence[Outcome]) -> list[Table]:
    cells: dict[str, Callable[[Outcome, Score], str]] = {
        "Error": lambda o, s: o.amount(s.accuracy.rms_error) if s.accuracy else NONE,
        "The bound holds": lambda o, s: _share(s.accuracy.bound_holds) if s.accuracy else NONE,
    }
    if any(score.no_estimate >= 0.02 for outcome in outcomes for score in outcome.rehearsal.what_if.values()):
        cells["No estimate"] = lambda o, s: _share(s.no_estimate)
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
    by_cost = _chart("cost", Axis("Cost"), lambda o: o.score.cost, shown, wanted_error)
    by_size = _chart("specimens", Axis("Specimens", "integer"), lambda o: o.score.specimens, shown, wanted_error)
    return [by_size, by_cost] if all(outcome.score.cost for outcome in shown) else [by_size]


def _chart(
    name: str, axis: Axis, x: Callable[[Outcome], float], outcomes: Sequence[Outcome], wanted_error: float | None
) -> Chart:
    series, right = [], 1.1 * max(map(x, outcomes))
    for group, method in enumerate(dict.fromkeys(outcome.method for outcome in outcomes)):
        xs, errors = zip(*((x(o), o.error) for o in outcomes if o.method == method), strict=True)
        series += [
            Series("dotted", "", xs, errors, group=group),
            Series("points", METHODS[method], xs, errors, group=group),
        ]
    if wanted_error:
        series.append(Series("dashed", "Wanted", [0, right], [wanted_error] * 2, group=7))
    top = 1.15 * max(wanted_error or 0, *(outcome.error for outcome in outcomes))
    return Chart(
        name=f"error-by-{name}",
        title=f"Error against {name}",
        description="; ".join(f"{o.label}: {o.amount(o.error)}, cost {number(o.score.cost, 3)}" for o in outcomes),
        x=Axis(axis.label, axis.scale, (0, right)),
        y=Axis(f"Root-mean-square error, {outcomes[0].rehearsal.unit}", limits=(0, top)),
        series=series,
    )


def _caveats(outcomes: Sequence[Outcome], aim: Aim) -> list[str]:
    caveats = []
    for outcome in outcomes:
        if outcome.score.no_estimate > 1 - RELIABLE:
            caveats.append(f"{outcome.label}: {_share(outcome.score.no_estimate)} of the campaigns give no estimate.")
        cases = {"after a typical guess": outcome.score}
        cases |= {f"if t{WHAT_IF[key][1:]}": score for key, score in outcome.rehearsal.what_if.items()}
        short = {
            case: s.accuracy.bound_holds for case, s in cases.items() if s.accuracy and _falls_short(s, aim.confidence)
        }
        if short:
            worst = min(short, key=short.__getitem__)
            caveats.append(f"{outcome.label}: the bound holds in only {_share(short[worst])} {worst}.")
        caveats += [f"{METHODS[outcome.method]}: {warning}" for warning in outcome.plan.plan_warnings]
    if aim.probability not in (None, 0.5) and any(isinstance(outcome.plan, StandardGear) for outcome in outcomes):
        caveats.append(f"The standard gear method gives the {percent(0.5)} strength only.")
    caveats.append("The simulation has no invalid tests, no breakdowns and no waiting. Order spare specimens.")
    return list(dict.fromkeys(caveats))


def _falls_short(score: Score, confidence: float) -> bool:
    noise = 2 * math.sqrt(confidence * (1 - confidence) / score.campaigns)
    return score.accuracy is None or score.accuracy.bound_holds < confidence - SHORTFALL - noise


def _settings(plan: Procedure) -> str:
    limit = f"run-out at {exact(plan.runout_cycles or 0)} cycles"
    if isinstance(plan, StaticSeries):
        return "Each specimen is loaded until it breaks"
    if isinstance(plan, CurveThenStaircase):
        return f"{_settings(plan.series).partition(';')[0]}; then f{_settings(plan.staircase)[1:]}"
    if isinstance(plan, Staircase | StepTest):
        return f"From {mpa(plan.first)} in steps of {mpa(plan.step or 0)}; {limit}"
    if isinstance(plan, Pearls):
        return f"A level for each, from {mpa(plan.highest)} down to {mpa(plan.lowest)}; {limit}"
    if isinstance(plan, StandardGear):
        return f"From {mpa(plan.advise([]).stress or 0)}; {limit}"
    if isinstance(plan, FixedLevels | FullGear | LifeTest):
        return ", ".join(f"{n} at {mpa(level)}" for level, n in plan.planned_levels) + f"; {limit}"
    return f"Each level from the results so far; {limit}"


def _describe(material: AssumedMaterial) -> str:
    bars = f"Each bar has {material.notches} equal notches, and breaks with the weakest. A notch's"
    return (
        f"{bars if material.notches > 1 else 'Each specimen is smooth or has one notch. Its'} fatigue "
        f"limit is normal around {mpa(material.expected_limit)} with a standard "
        f"deviation of {mpa(material.expected_sd)}. Above it, life follows a line of exponent {material.slope:g} that "
        f"reaches the limit at {exact(material.knee_cycles)} cycles, "
        f"so lg N scatters by about {number(material.sd_lg, 2)}."
    )


def _short(outcome: Outcome) -> str:
    return f"{METHODS[outcome.method].removesuffix(' method')} {outcome.plan.planned}"


def _share(share: float) -> str:
    """Whole per cent, but never "0 %" for what did happen."""
    if 0 < share < 0.005:
        return f"under {percent(0.01)}"
    return f"over {percent(0.99)}" if 0.995 <= share < 1 else percent(round(share, 2))
