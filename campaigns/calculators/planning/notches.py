"""Bars with one notch against bars with several."""

from typing import Any

import numpy as np

from analysis.plain import plain
from analysis.planning import NotchSaving, Rates, notch_saving, time_ratio
from analysis.planning.notches import NotchOption
from analysis.wording import count, exact, number, percent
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
    scatter = f"lognormal with s = {sd_lg:g} in lg N" if sd_lg else f"Weibull with the shape {shape:g}"
    options = (saving.single, saving.same_bars, saving.same_notches)
    summary = Summary(
        headline=f"A {notches}V bar runs for {percent(saving.time_ratio)} of the time of a 1V bar.",
        detail=f"A bar breaks with its weakest notch. The life of one notch is taken as {scatter}, "
        f"with a median of {exact(median_cycles)} cycles.",
        facts=[Fact(_name(option), _days_and_cost(option), _against(option, saving.single)) for option in options],
        charts=[_chart(notches, sd_lg, shape, saving)],
        sections=[Section("What each choice takes", [describe_rates(rates)], tables=[_table(options, probability)])],
        caveats=[
            f"{_name(saving.same_notches)} test about as many notches as {_name(saving.single)}, so one rig replaces "
            f"{'two' if notches == 2 else notches}. But they give fewer failures: compare the errors in the last row.",
            f"The notches of both designs must be equal: their factors α and β should differ by under {percent(0.01)}.",
            "Every bar is taken to run until it breaks. Run-outs make the saving smaller.",
        ],
    )
    return Answer(plain(saving), summary)


def describe_rates(rates: Rates) -> str:
    return (
        f"At {rates.frequency_hz:g} Hz for {rates.hours_per_day:g} hours a day, with {rates.handling_hours:g} h of "
        f"handling for each specimen. A specimen costs {exact(rates.specimen_cost)}, a rig hour "
        f"{exact(rates.rig_cost_per_hour)} and an operator hour {exact(rates.operator_cost_per_hour)}."
    ) + " These rates are placeholders for the lab's own." * rates.are_placeholders


def _name(option: NotchOption) -> str:
    return count(option.bars, f"{option.notches}V bar").replace(" ", " × ", 1)


def _days_and_cost(option: NotchOption) -> str:
    return f"{number(option.days_one_rig, 3)} rig days"


def _against(option: NotchOption, single: NotchOption) -> str:
    cost = f"cost {number(option.effort.cost, 3)}"
    if option is single or not single.effort.cost:
        return cost
    change = option.effort.cost / single.effort.cost - 1
    return f"{cost}, {percent(abs(change), 2)} {'more' if change > 0 else 'less'}"


def _table(options: tuple[NotchOption, ...], probability: float) -> Table:
    rows: dict[str, Any] = {
        "Notches tested": lambda o: exact(o.bars * o.notches),
        "Rig hours": lambda o: number(o.effort.rig_hours, 3),
        "Operator hours": lambda o: number(o.effort.operator_hours, 3),
        "Days on one rig": lambda o: number(o.days_one_rig, 3),
        "Days on two rigs": lambda o: number(o.days_two_rigs, 3),
        "Cost": lambda o: number(o.effort.cost, 3),
        f"Standard error of the {percent(probability)} life, in lg N": lambda o: number(o.life_error_lg, 2),
    }
    return Table("", ["", *map(_name, options)], [[label, *map(cell, options)] for label, cell in rows.items()])


def _chart(notches: int, sd_lg: float | None, shape: float | None, saving: NotchSaving) -> Chart:
    given = sd_lg or shape or 1
    span = np.linspace(0.01, max(0.6, given), 40) if sd_lg else np.linspace(min(0.8, given), max(8, given), 40)
    name = "sd_lg" if sd_lg else "shape"
    ratios = [100 * time_ratio(notches, **{name: float(value)}) for value in span]
    return Chart(
        name="time-ratio",
        title="Running time against scatter",
        description=f"The more the lives scatter, the sooner a {notches}V bar breaks.",
        x=Axis("Standard deviation of lg N" if sd_lg else "Weibull shape"),
        y=Axis(f"Running time of a {notches}V bar, % of 1V", limits=(0, 105)),
        series=[
            Series("line", f"{notches}V bar", span.tolist(), ratios),
            Series(
                "points", f"Your material: {percent(saving.time_ratio)}", [given], [100 * saving.time_ratio], group=1
            ),
        ],
    )
