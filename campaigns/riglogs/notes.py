"""What a log's reader left out, added up or could not tell."""

from collections.abc import Iterator, Sequence

from analysis.messages import Joined, Message, Plural
from analysis.wording import percent
from campaigns.riglogs.cycles import Cycles
from campaigns.riglogs.held import Held
from campaigns.riglogs.log import MOST_STEPS
from campaigns.tables.problems import quoted

_CONSTANT = 0.1


def notes_on(cycles: Cycles, held: Held, channels: Sequence[Cycles], cut_short: bool) -> Iterator[str]:
    if others := [quoted(other.plan.load.first.title, 100) for other in channels if other is not cycles]:
        yield Message(
            "rig_log.other_loads", "The file has more than one load. Not used: {items}.", items=Joined(", ", others)
        )
    if cycles.restarts:
        yield Plural(
            "rig_log.restarts",
            "The counter started again {n} time; the parts are added up.",
            "The counter started again {n} times; the parts are added up.",
            cycles.restarts,
        )
    if cycles.out_of_order:
        yield Plural(
            "rig_log.rows_backwards",
            "Left out, since the count or the time runs backwards there: {n} row.",
            "Left out, since the count or the time runs backwards there: {n} rows.",
            cycles.out_of_order,
        )
    if cycles.unreadable:
        yield Plural(
            "rig_log.rows_unreadable",
            "Left out, since the count or the load is no number there: {n} row.",
            "Left out, since the count or the load is no number there: {n} rows.",
            cycles.unreadable,
        )
    if cut_short:
        yield Message("rig_log.last_line_cut", "The last line is left out, since it may have been cut short.")
    if held.programme.idle:
        yield Plural(
            "rig_log.idle_counts",
            "Taken off the machine's count, since the load did not cycle there: {n} count.",
            "Taken off the machine's count, since the load did not cycle there: {n} counts.",
            held.programme.idle,
        )
    if held.programme.too_many:
        yield Message(
            "rig_log.too_many_steps",
            "The log has over {steps} steps, so they are read as one, with the median of their loads.",
            steps=MOST_STEPS,
        )
    if held.variation > _CONSTANT:
        yield Message(
            "rig_log.load_varied",
            "The load was not constant: for a tenth of the cycles or more, it was {share} or more off the held load.",
            share=percent(round(held.variation, 2)),
        )
    if not held.has_range:
        yield Message("rig_log.no_minimum", "The log has one load for each cycle, so it shows no minimum.")
