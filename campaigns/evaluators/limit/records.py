"""What a reader should know about how the rows of a broke-or-survived test were counted."""

from collections.abc import Sequence

from analysis import Observation, Outcome
from analysis.observations import broke_or_survived
from analysis.wording import count, exact
from campaigns.evaluators.options import Options

UNEVEN = 0.9
"""Without a stated limit, run-outs under this share of the longest are worth a remark."""


def record_caveats(observations: Sequence[Observation], options: Options) -> list[str]:
    limit, caveats = options.runout_cycles, retest_caveats(observations)
    observations = [o for o in observations if not o.retested or o.outcome is Outcome.INVALID]
    deciding = broke_or_survived(observations, limit)
    if invalid := sum(o.outcome is Outcome.INVALID for o in observations):
        caveats.append(f"Left out as invalid: {count(invalid, 'result')}.")
    if stopped := len(observations) - len(deciding) - invalid:
        caveats.append(f"Not counted as broken or survived: {count(stopped, 'test')} stopped before the run-out limit.")
    if late := sum(o.failed for o in observations) - sum(o.failed for o in deciding):
        caveats.append(f"Counted as survived: {count(late, 'specimen')} that broke only after the run-out limit.")
    if steps := sum(bool(o.survived_stress) for o in deciding):
        caveats.append(
            f"{count(steps, 'step test')}: each gives one strength, between its last two levels. Surviving the lower "
            "levels can strengthen a specimen, which would make the limit too high."
        )
    if unsure := sum(bool(limit and o.intact_cycles and (o.cycles or 0) > limit) for o in deciding):
        caveats.append(f"Counted as broken: {count(unsure, 'crack')} that may have come before the limit or after it.")
    return caveats + runout_caveats(observations, limit)


def retest_caveats(observations: Sequence[Observation]) -> list[str]:
    counting = {o.specimen: place for place, o in enumerate(observations) if o.specimen and not o.retested}
    shown = [(place, o) for place, o in enumerate(observations) if o.retested and o.outcome is not Outcome.INVALID]
    again = sum(counting.get(o.specimen, -1) < place for place, o in shown)  # The others are a step test's first steps.
    return [f"Shown, but in no fit: {count(again, 'second test')} of a specimen that had run out."] if again else []


def runout_caveats(observations: Sequence[Observation], limit: float | None) -> list[str]:
    """Where no limit is stated, the signs that the outcomes as written do not share one."""
    counts = [o.cycles for o in observations if o.outcome is Outcome.RUNOUT and o.cycles]
    if limit or not counts:
        return []
    if min(counts) < UNEVEN * max(counts):
        return [
            f"The run-outs stopped at very different counts, from {exact(min(counts))} to {exact(max(counts))} cycles, "
            "and are taken as written. State the run-out limit to set the short ones aside."
        ]
    if any(o.failed and o.cycles and o.cycles > max(counts) for o in observations):
        return [
            "A specimen broke after more cycles than any run-out ran. It is taken as written, as no limit is stated."
        ]
    return []
