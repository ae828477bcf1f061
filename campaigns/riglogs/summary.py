"""A log in words and as a chart."""

from collections.abc import Sequence

from analysis.messages import Message, Plural, sentences
from analysis.plain import plain
from analysis.wording import exact, number, with_unit
from campaigns.presentation import Answer, Axis, Chart, Fact, Section, Series, Summary, Table
from campaigns.riglogs.log import RigLog, Step
from campaigns.tables.machines import machine_name


def answer(log: RigLog) -> Answer:
    numbers = {name: value for name, value in plain(log).items() if name not in ("trace", "recent", "next_row_within")}
    numbers["cycles_at_held_load"] = log.life
    detail = sentences(
        Plural(
            "rig_log.read_as",
            "Read as a log of {machine}, with {n} rows.",
            "Read as a log of {machine}, with {n} rows.",
            log.rows,
            machine=machine_name(log.machine),
        ),
        log.columns,
    )
    return Answer(numbers, Summary(headline(log), detail, facts(log), [load_chart(log)], step_sections(log), log.notes))


def headline(log: RigLog) -> str:
    if log.other_steps:
        told = {"load": load_words(log.minimum, log.maximum, log.unit_label), "cycles": exact(log.life)}
        if log.load_lost_at is None:
            return Message("rig_log.step_held", "The load held for {cycles} cycles in the step at {load}.", **told)
        return Message("rig_log.step_lost", "The load was lost after {cycles} cycles in the step at {load}.", **told)
    if log.load_lost_at is None:
        return Message(
            "rig_log.held_to_end", "The load held to the end of the log, at {cycles} cycles.", cycles=exact(log.cycles)
        )
    return Message("rig_log.load_lost", "The load was lost at {cycles} cycles.", cycles=exact(log.load_lost_at))


def facts(log: RigLog) -> list[Fact]:
    found = [
        Fact(Message("rig_log.last_count", "Last count"), exact(log.cycles)),
        Fact(
            Message("rig_log.held_load", "Held load"),
            load_words(log.minimum, log.maximum, log.unit_label),
            Message("rig_log.median_of_step", "median over its step")
            if log.other_steps
            else Message("rig_log.median", "median over the cycles"),
        ),
    ]
    if log.frequency_hz:
        found.append(Fact(Message("rig_log.frequency", "Frequency"), with_unit(number(log.frequency_hz), "Hz")))
    if log.stiffness_fell_at is not None:
        cycles = Plural("rig_log.cycles", "{n} cycles", "{n} cycles", log.stiffness_fell_at)
        found.append(
            Fact(
                Message("rig_log.stiffness_fell_at", "Stiffness fell at"),
                cycles,
                Message("rig_log.stiffness_fall", "by 10 %, for good"),
            )
        )
    if log.specimen:
        found.append(
            Fact(
                Message("rig_log.specimen", "Specimen"),
                log.specimen,
                Message("rig_log.as_named", "as named in the log"),
            )
        )
    return found


def step_sections(log: RigLog) -> list[Section]:
    """None for a log at one load."""
    if not log.other_steps:
        return []
    columns = [
        Message("rig_log.steps.from", "From count"),
        Message("rig_log.chart.load", "Load"),
        Message("rig_log.chart.cycles", "Cycles"),
        Message("rig_log.steps.counted", "In the life"),
    ]
    counted = {True: Message("rig_log.steps.yes", "counted"), False: Message("rig_log.steps.no", "left out")}
    rows = [[exact(s.first_cycle), step_load(log, s), exact(s.cycles), counted[s.tested]] for s in log.steps]
    return [Section(Message("section.log_steps", "Steps"), tables=[Table("", columns, rows)], prominent=True)]


def step_load(log: RigLog, step: Step) -> str:
    return load_words(step.minimum, step.maximum, log.unit_label)


def load_words(minimum: float | None, maximum: float, unit: str) -> str:
    high = with_unit(number(maximum), unit)
    return high if minimum is None else Message("rig_log.load_span", "{low} to {high}", low=number(minimum), high=high)


def load_chart(log: RigLog, set_loads: Sequence[float] = ()) -> Chart:
    """`set_loads` are in the log's unit."""
    cycles = [point.cycle for point in log.trace]
    maxima, minima = [point.maximum for point in log.trace], [point.minimum for point in log.trace]
    series = [
        Series(
            "line",
            Message("rig_log.chart.load", "Load")
            if log.minimum is None
            else Message("rig_log.chart.maximum", "Maximum"),
            cycles,
            maxima,
        )
    ]
    if log.minimum is not None:
        series.append(Series("line", Message("rig_log.chart.minimum", "Minimum"), cycles, minima, group=1))
    ends = [log.first_cycle, log.cycles]
    series += [
        Series("dashed", "" if at else Message("rig_log.chart.set", "Set"), ends, [load, load], group=2)
        for at, load in enumerate(set_loads)
    ]
    if log.load_lost_at is not None:
        series.append(
            Series("failures", Message("rig_log.chart.lost", "Load lost"), [log.load_lost_at], [log.recent.maximum])
        )
    return Chart(
        name="load",
        title=Message("rig_log.chart.title", "Load over cycles"),
        description=sentences(
            Message(
                "rig_log.rig_held", "The rig held {load}.", load=load_words(log.minimum, log.maximum, log.unit_label)
            ),
            headline(log),
        ),
        x=Axis(Message("rig_log.chart.cycles", "Cycles"), cycles=True),
        y=Axis(Message("rig_log.chart.load_axis", "Load, {unit}", unit=log.unit_label)),
        series=series,
    )
