"""A log in words and as a chart."""

from collections.abc import Sequence

from analysis.wording import GROUP, exact, number
from campaigns.presentation import Answer, Axis, Chart, Fact, Series, Summary
from campaigns.riglogs.log import RigLog


def answer(log: RigLog) -> Answer:
    numbers = {
        name: value for name, value in log.stored().items() if name not in ("trace", "recent", "next_row_within")
    }
    detail = f"Read as a log of {log.machine}, with {exact(log.rows)} rows. {log.columns}"
    return Answer(numbers, Summary(headline(log), detail, facts(log), [load_chart(log)], caveats=log.notes))


def headline(log: RigLog) -> str:
    if log.load_lost_at is None:
        return f"The load held to the end of the log, at {exact(log.cycles)} cycles."
    return f"The load was lost at {exact(log.load_lost_at)} cycles."


def facts(log: RigLog) -> list[Fact]:
    found = [
        Fact("Last count", exact(log.cycles)),
        Fact("Held load", load_words(log.minimum, log.maximum, log.unit_label), "median over the cycles"),
    ]
    if log.frequency_hz:
        found.append(Fact("Frequency", f"{number(log.frequency_hz)}{GROUP}Hz"))
    if log.stiffness_fell_at is not None:
        found.append(Fact("Stiffness fell at", f"{exact(log.stiffness_fell_at)} cycles", "by 10 %, for good"))
    if log.specimen:
        found.append(Fact("Specimen", log.specimen, "as named in the log"))
    return found


def load_words(minimum: float | None, maximum: float, unit: str) -> str:
    return ("" if minimum is None else f"{number(minimum)} to ") + f"{number(maximum)}{GROUP}{unit}"


def load_chart(log: RigLog, set_loads: Sequence[float] = ()) -> Chart:
    """`set_loads` are in the log's unit."""
    cycles = [point.cycle for point in log.trace]
    maxima, minima = [point.maximum for point in log.trace], [point.minimum for point in log.trace]
    series = [Series("line", "Load" if log.minimum is None else "Maximum", cycles, maxima)]
    if log.minimum is not None:
        series.append(Series("line", "Minimum", cycles, minima, group=1))
    ends = [log.first_cycle, log.cycles]
    series += [Series("dashed", "" if at else "Set", ends, [load, load], group=2) for at, load in enumerate(set_loads)]
    if log.load_lost_at is not None:
        series.append(Series("failures", "Load lost", [log.load_lost_at], [log.recent.maximum]))
    return Chart(
        name="load",
        title="Load over cycles",
        description=f"The rig held {load_words(log.minimum, log.maximum, log.unit_label)}. {headline(log)}",
        x=Axis("Cycles"),
        y=Axis(f"Load, {log.unit_label}"),
        series=series,
    )
