"""A rehearsal's answer in words: one plan with its specimens, days and cost, and behind it the other figures."""

from collections.abc import Sequence

from analysis.messages import Joined, Message, Plural, sentences
from analysis.planning import Aim, AssumedMaterial, Rates
from analysis.planning.rehearsal import RELIABLE
from analysis.procedures import Procedure
from analysis.wording import as_given, exact, number, percent, with_unit
from campaigns.calculators.planning.comparison import (
    DAYS,
    RIG_DAYS,
    comparison_charts,
    comparison_table,
    what_if_tables,
)
from campaigns.calculators.planning.notches import describe_rates
from campaigns.calculators.planning.outcomes import Outcome, best_of, plus_minus, rough_share, whole_days
from campaigns.presentation import Fact, Section, Summary

FAR_APART = 1.5
"""From this ratio on, the answer says that the forecast expects other lives than the guessed material has."""

_RIG_STOPS = Message(
    "rehearsal.rig_stops",
    "The rig is out of use, or its calibration ends before the tests do. The days hold only if that is put right.",
)
_CASES = {
    "typical": Message("rehearsal.case.typical", "after a typical guess"),
    "right": Message("rehearsal.case.right", "if the guess is right"),
    "weaker": Message("rehearsal.case.weaker", "if the limit is 3 deviations lower"),
    "stronger": Message("rehearsal.case.stronger", "if the limit is 3 deviations higher"),
    "half_scatter": Message("rehearsal.case.half_scatter", "if the scatter is half the guess"),
    "double_scatter": Message("rehearsal.case.double_scatter", "if the scatter is twice the guess"),
}


def summarise(
    outcomes: Sequence[Outcome],
    material: AssumedMaterial,
    aim: Aim,
    rates: Rates,
    wanted_error: float | None,
    seed: int,
    rig: str | None = None,
    within: float | None = None,
) -> Summary:
    best = best_of(outcomes, aim.confidence, within, wanted_error)
    closest = min(outcomes, key=lambda o: o.error if wanted_error else o.within)
    comparable = len({outcome.target for outcome in outcomes}) == 1
    leading = best or (closest if comparable and closest.score.is_sound(aim.confidence) else None)
    told = _caveats([leading] if leading else outcomes, aim)
    return Summary(
        headline=_headline(outcomes, best, leading, within, wanted_error),
        detail=Message(
            "rehearsal.how_simulated",
            "Each plan was run {campaigns} times in simulation, after a guess as good as guesses are: the real limit "
            "up to 3 standard deviations off, and the real scatter half to twice the guess. A campaign that gives no "
            "estimate counts as a miss.",
            campaigns=exact(outcomes[0].score.campaigns),
        ),
        facts=_facts(leading, rates, rig) if leading else [],
        sections=[
            Section(
                Message("section.side_by_side.plans", "Side by side"),
                [caveat for caveat in _caveats(outcomes, aim) if caveat not in told],
                tables=[comparison_table(outcomes, aim.confidence)],
                charts=comparison_charts(outcomes, within),
            ),
            Section(Message("section.wrong_guess", "If the guess is wrong"), tables=what_if_tables(outcomes)),
            Section(
                Message("section.rehearsed_plans", "The plans"),
                facts=[Fact(outcome.label, _settings(outcome.plan)) for outcome in outcomes],
            ),
            Section(
                Message("section.rehearsal_assumptions", "What was assumed"),
                [
                    _describe(material, outcomes[0].plan),
                    describe_rates(rates),
                    Message("rehearsal.seed", "The seed was {seed}.", seed=seed),
                ],
            ),
        ],
        caveats=[
            *told,
            *([_RIG_STOPS] if leading and leading.duration and leading.duration.rig_stops else []),
            *([*_more_scatter(leading, material), *_other_lives(leading, rates)] if leading else []),
            Message("sample_size.order_spares", "Order spare specimens for invalid tests."),
        ],
    )


def _headline(
    outcomes: Sequence[Outcome],
    best: Outcome | None,
    leading: Outcome | None,
    within: float | None,
    wanted_error: float | None,
) -> str:
    if len(targets := dict.fromkeys(outcome.target for outcome in outcomes)) > 1:
        return Message(
            "rehearsal.different_targets",
            "These plans find different values: {targets}.",
            targets=Joined("; ", targets),
        )
    if leading is None:
        return Message(
            "rehearsal.none_reliable",
            "None of these plans can be relied on for the {target}. The notes below say why.",
            target=outcomes[0].target,
        )
    told = {"label": leading.label, "target": leading.target}
    if wanted_error or not leading.score.within:
        error = leading.amount(leading.error)
        finds = Message(
            "rehearsal.finds_with_error",
            "{label}, finds the {target} with a root-mean-square error of {error}.",
            error=error,
            **told,
        )
    else:
        finds = Message(
            "rehearsal.finds_within",
            "{label}, finds the {target} within {within} in 9 campaigns of 10.",
            within=plus_minus(leading.within),
            **told,
        )
    if best:
        return finds
    wanted = leading.amount(wanted_error) if wanted_error else percent(within or 0)
    return sentences(Message("rehearsal.none_reaches", "No plan reaches an error of {wanted}.", wanted=wanted), finds)


def _facts(leading: Outcome, rates: Rates, rig: str | None) -> list[Fact]:
    score, duration = leading.score, leading.duration
    frequency = with_unit(as_given(rates.frequency_hz), "Hz")
    if duration:
        note = Message(
            "rehearsal.calendar_note",
            "from now, alone on a rig at {frequency}, with the lab's working hours; 9 in 10 end within {days}",
            frequency=frequency,
            days=whole_days(duration.days_90),
        )
        label = Message("rehearsal.days_on", "Days on {rig}", rig=rig) if rig else DAYS
        days = Fact(label, whole_days(duration.days), note)
    else:
        note = Message(
            "rehearsal.days_note",
            "at {frequency}; 9 in 10 end within {days}",
            frequency=frequency,
            days=number(score.rig_days_90, 2),
        )
        days = Fact(RIG_DAYS, number(score.rig_days, 2), note)
    return [
        Fact(Message("rehearsal.specimens", "Specimens"), exact(leading.plan.planned or 0), _settings(leading.plan)),
        days,
        Fact(
            Message("rehearsal.cost", "Cost"),
            number(score.cost, 3),
            Message("rehearsal.placeholder_rates", "at placeholder rates")
            if rates.are_placeholders
            else Message("rehearsal.own_rates", "at your rates"),
        ),
    ]


def _more_scatter(leading: Outcome, material: AssumedMaterial) -> list[str]:
    doubled = leading.rehearsal.what_if.get("double_scatter")
    if not (doubled and doubled.within):
        return []
    return [
        Message(
            "rehearsal.more_scatter",
            "The limit's standard deviation is guessed as {sd}. If it is twice that, 9 campaigns in 10 come within "
            "{within}.",
            sd=leading.plan.in_unit(material.expected_sd),
            within=plus_minus(doubled.within),
        )
    ]


def _other_lives(leading: Outcome, rates: Rates) -> list[str]:
    """The forecast allows for more ways in which a guess can be wrong than the rehearsal does."""
    cycles = (leading.duration.cycles if leading.duration else 0, leading.score.cycles)
    forecast, guessed = (rates.effort(0, own).rig_days for own in cycles)
    if not forecast or abs(forecast - guessed) < 1 or 1 / FAR_APART < guessed / forecast < FAR_APART:
        return []
    return [
        Message(
            "rehearsal.wider_lives",
            "The days are those of the week's forecast, which allows for a material far from your guess. Near that "
            "guess the tests run for {guessed} rig days in all, and the cost rests on those.",
            guessed=number(guessed, 2),
        )
    ]


def _caveats(outcomes: Sequence[Outcome], aim: Aim) -> list[str]:
    caveats: list[str] = []
    for outcome in outcomes:
        if outcome.score.no_estimate > 1 - RELIABLE:
            caveats.append(
                Message(
                    "rehearsal.often_no_estimate",
                    "{label}: {no_estimate} of the campaigns give no estimate.",
                    label=outcome.label,
                    no_estimate=rough_share(outcome.score.no_estimate),
                )
            )
        cases = {"typical": outcome.score, **outcome.rehearsal.what_if}
        short = {
            case: s.accuracy.bound_holds
            for case, s in cases.items()
            if s.accuracy and s.bound_falls_short(aim.confidence)
        }
        if short:
            worst = min(short, key=short.__getitem__)
            caveats.append(
                Message(
                    "rehearsal.bound_falls_short",
                    "{plan}: the bound holds in only {share} {case}.",
                    plan=outcome.label,
                    share=rough_share(short[worst]),
                    case=_CASES[worst],
                )
            )
        caveats += [Joined(": ", [outcome.plan.label, warning]) for warning in outcome.plan.plan_warnings]
    if aim.probability not in (None, 0.5):
        caveats += [outcome.plan.median_only for outcome in outcomes if outcome.plan.median_only]
    return list(dict.fromkeys(caveats))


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


def _describe(material: AssumedMaterial, plan: Procedure) -> str:
    limit, sd = plan.in_unit(material.expected_limit), plan.in_unit(material.expected_sd)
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
