"""Bars with one notch against bars with several."""

from typing import Any

import numpy as np

from analysis.messages import Joined, Message, Plural, sentences
from analysis.plain import plain
from analysis.planning import NotchSaving, Rates, notch_saving, time_ratio
from analysis.planning.notches import NotchOption
from analysis.wording import as_given, exact, number, percent
from campaigns.presentation import Answer, Axis, Chart, Fact, Section, Series, Summary, Table


def notches_answer(
    *,
    notches: int = 2,
    sd_lg: float | None = None,
    shape: float | None = None,
    bars: int = 20,
    median_cycles: float = 5e5,
    probability: float = 0.1,
    notch_cost: float = 0,
    rates: Rates | None = None,
) -> Answer:
    rates = rates or Rates()
    saving = notch_saving(
        notches=notches,
        sd_lg=sd_lg,
        shape=shape,
        bars=bars,
        median_cycles=median_cycles,
        probability=probability,
        notch_cost=notch_cost,
        rates=rates,
    )
    if sd_lg:
        lives = Message(
            "notch_saving.lognormal",
            "The life of one notch is taken as lognormal with s = {sd_lg} in lg N, with a median of {median_cycles} "
            "cycles.",
            sd_lg=as_given(sd_lg),
            median_cycles=exact(median_cycles),
        )
    else:
        lives = Message(
            "notch_saving.weibull",
            "The life of one notch is taken as Weibull with the shape {shape}, with a median of {median_cycles} "
            "cycles.",
            shape=as_given(shape or 0),
            median_cycles=exact(median_cycles),
        )
    replaced = Message("notch_saving.two", "two") if notches == 2 else notches
    options = (saving.single, saving.same_bars, saving.same_notches)
    summary = Summary(
        headline=Message(
            "notch_saving.headline",
            "A {notches}V bar runs for {time_ratio} of the time of a 1V bar.",
            notches=notches,
            time_ratio=percent(saving.time_ratio),
        ),
        detail=sentences(Message("notch_saving.weakest", "A bar breaks with its weakest notch."), lives),
        facts=[Fact(_name(option), _days_and_cost(option), _against(option, saving.single)) for option in options],
        charts=[_chart(notches, sd_lg, shape, saving)],
        sections=[
            Section(
                Message("section.notch_choices", "What each choice takes"),
                [describe_rates(rates)],
                tables=[_table(options, probability)],
            )
        ],
        caveats=[
            Message(
                "notch_saving.fewer_failures",
                "{several} test about as many notches as {single}, so one rig replaces {replaced}. But they give "
                "fewer failures: compare the errors in the last row.",
                several=_name(saving.same_notches),
                single=_name(saving.single),
                replaced=replaced,
            ),
            Message(
                "notch_saving.equal_notches",
                "The notches of both designs must be equal: their factors α and β should differ by under {share}.",
                share=percent(0.01),
            ),
            Message(
                "notch_saving.no_runouts",
                "Every bar is taken to run until it breaks. Run-outs make the saving smaller.",
            ),
        ],
    )
    return Answer(plain(saving), summary)


def describe_rates(rates: Rates) -> str:
    told = Message(
        "notch_saving.rates",
        "At {frequency_hz} Hz for {hours_per_day} hours a day, with {handling_hours} h of handling for each specimen. "
        "A specimen costs {specimen_cost}, a rig hour {rig_cost_per_hour} and an operator hour "
        "{operator_cost_per_hour}.",
        frequency_hz=as_given(rates.frequency_hz),
        hours_per_day=as_given(rates.hours_per_day),
        handling_hours=as_given(rates.handling_hours),
        specimen_cost=exact(rates.specimen_cost),
        rig_cost_per_hour=exact(rates.rig_cost_per_hour),
        operator_cost_per_hour=exact(rates.operator_cost_per_hour),
    )
    return sentences(
        told,
        Message("notch_saving.placeholder_rates", "These rates are placeholders for the lab's own.")
        if rates.are_placeholders
        else "",
    )


def _name(option: NotchOption) -> str:
    return Plural(
        "notch_saving.bars", "{n} × {notches}V bar", "{n} × {notches}V bars", option.bars, notches=option.notches
    )


def _days_and_cost(option: NotchOption) -> str:
    return Message("notch_saving.rig_days", "{days_one_rig} rig days", days_one_rig=number(option.days_one_rig, 3))


def _against(option: NotchOption, single: NotchOption) -> str:
    cost = Message("notch_saving.cost_of", "cost {cost}", cost=number(option.effort.cost, 3))
    if option is single or not single.effort.cost:
        return cost
    change = option.effort.cost / single.effort.cost - 1
    share = percent(abs(change), 2)
    return Joined(
        ", ",
        [
            cost,
            Message("notch_saving.dearer", "{share} more", share=share)
            if change > 0
            else Message("notch_saving.cheaper", "{share} less", share=share),
        ],
    )


def _table(options: tuple[NotchOption, ...], probability: float) -> Table:
    rows: dict[str, Any] = {
        Message("notch_saving.notches", "Notches tested"): lambda o: exact(o.bars * o.notches),
        Message("notch_saving.rig_hours", "Rig hours"): lambda o: number(o.effort.rig_hours, 3),
        Message("notch_saving.operator_hours", "Operator hours"): lambda o: number(o.effort.operator_hours, 3),
        Message("notch_saving.one_rig", "Days on one rig"): lambda o: number(o.days_one_rig, 3),
        Message("notch_saving.two_rigs", "Days on two rigs"): lambda o: number(o.days_two_rigs, 3),
        Message("notch_saving.cost", "Cost"): lambda o: number(o.effort.cost, 3),
        Message(
            "notch_saving.life_error",
            "Standard error of the {probability} life, in lg N",
            probability=percent(probability),
        ): lambda o: number(o.life_error_lg, 2),
    }
    return Table("", ["", *map(_name, options)], [[label, *map(cell, options)] for label, cell in rows.items()])


def _chart(notches: int, sd_lg: float | None, shape: float | None, saving: NotchSaving) -> Chart:
    given = sd_lg or shape or 1
    span = np.linspace(0.01, max(0.6, given), 40) if sd_lg else np.linspace(min(0.8, given), max(8, given), 40)
    name = "sd_lg" if sd_lg else "shape"
    ratios = [100 * time_ratio(notches, **{name: float(value)}) for value in span]
    return Chart(
        name="time-ratio",
        title=Message("notch_saving.chart", "Running time against scatter"),
        description=Message(
            "notch_saving.chart_description",
            "The more the lives scatter, the sooner a {notches}V bar breaks.",
            notches=notches,
        ),
        x=Axis(
            Message("notch_saving.sd_axis", "Standard deviation of lg N")
            if sd_lg
            else Message("notch_saving.shape_axis", "Weibull shape")
        ),
        y=Axis(
            Message("notch_saving.time_axis", "Running time of a {notches}V bar, % of 1V", notches=notches),
            limits=(0, 105),
        ),
        series=[
            Series("line", Message("notch_saving.bar", "{notches}V bar", notches=notches), span.tolist(), ratios),
            Series(
                "points",
                Message(
                    "notch_saving.your_material", "Your material: {time_ratio}", time_ratio=percent(saving.time_ratio)
                ),
                [given],
                [100 * saving.time_ratio],
                group=1,
            ),
        ],
    )
