"""What a reader should know about how the rows of a broke-or-survived test were counted."""

from collections.abc import Sequence

from analysis import Observation, Outcome
from analysis.messages import Message, Plural
from analysis.observations import broke_or_survived
from analysis.wording import exact
from campaigns.evaluators import labels
from campaigns.evaluators.options import Options

UNEVEN = 0.9
"""Without a stated limit, run-outs under this share of the longest are worth a remark."""


def record_caveats(observations: Sequence[Observation], options: Options) -> list[str]:
    limit, caveats = options.runout_cycles, retest_caveats(observations)
    observations = [o for o in observations if not o.retested or o.outcome is Outcome.INVALID]
    deciding = broke_or_survived(observations, limit)
    if invalid := sum(o.outcome is Outcome.INVALID for o in observations):
        caveats.append(labels.invalid(invalid))
    if stopped := len(observations) - len(deciding) - invalid:
        caveats.append(
            Plural(
                "caveat.stopped_early",
                "Not counted as broken or survived: {n} test stopped before the run-out limit.",
                "Not counted as broken or survived: {n} tests stopped before the run-out limit.",
                stopped,
            )
        )
    if late := sum(o.failed for o in observations) - sum(o.failed for o in deciding):
        caveats.append(
            Plural(
                "caveat.broke_late",
                "Counted as survived: {n} specimen that broke only after the run-out limit.",
                "Counted as survived: {n} specimens that broke only after the run-out limit.",
                late,
            )
        )
    if steps := sum(bool(o.survived_stress) for o in deciding):
        caveats.append(
            Plural(
                "caveat.step_tests",
                "{n} step test: each gives one strength, between its last two levels. Surviving the lower levels can "
                "strengthen a specimen, which would make the limit too high.",
                "{n} step tests: each gives one strength, between its last two levels. Surviving the lower levels "
                "can strengthen a specimen, which would make the limit too high.",
                steps,
            )
        )
    if unsure := sum(bool(limit and o.intact_cycles and (o.cycles or 0) > limit) for o in deciding):
        caveats.append(
            Plural(
                "caveat.crack_near_limit",
                "Counted as broken: {n} crack that may have come before the limit or after it.",
                "Counted as broken: {n} cracks that may have come before the limit or after it.",
                unsure,
            )
        )
    return caveats + runout_caveats(observations, limit)


def retest_caveats(observations: Sequence[Observation]) -> list[str]:
    counting = {o.specimen: place for place, o in enumerate(observations) if o.specimen and not o.retested}
    shown = [(place, o) for place, o in enumerate(observations) if o.retested and o.outcome is not Outcome.INVALID]
    again = sum(counting.get(o.specimen, -1) < place for place, o in shown)  # The others are a step test's first steps.
    return (
        [
            Plural(
                "caveat.second_tests",
                "Shown, but in no fit: {n} second test of a specimen that had run out.",
                "Shown, but in no fit: {n} second tests of a specimen that had run out.",
                again,
            )
        ]
        if again
        else []
    )


def runout_caveats(observations: Sequence[Observation], limit: float | None) -> list[str]:
    """Where no limit is stated, the signs that the outcomes as written do not share one."""
    counts = [o.cycles for o in observations if o.outcome is Outcome.RUNOUT and o.cycles]
    if limit or not counts:
        return []
    if min(counts) < UNEVEN * max(counts):
        return [
            Message(
                "caveat.uneven_runouts",
                "The run-outs stopped at very different counts, from {low} to {high} cycles, and are taken as "
                "written. State the run-out limit to set the short ones aside.",
                low=exact(min(counts)),
                high=exact(max(counts)),
            )
        ]
    if any(o.failed and o.cycles and o.cycles > max(counts) for o in observations):
        return [
            Message(
                "caveat.outlasted_runouts",
                "A specimen broke after more cycles than any run-out ran. It is taken as written, as no limit is "
                "stated.",
            )
        ]
    return []
