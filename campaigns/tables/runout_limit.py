"""The outcomes that a table leaves open, told by the run-out limit: the stated one, or the one that the cycles show."""

from collections import Counter
from collections.abc import Mapping, Sequence

from analysis import Outcome
from analysis.messages import Message
from analysis.observations import RUNOUT_SHARE
from analysis.wording import exact
from campaigns.tables.choices import Choices
from campaigns.tables.problems import Question
from campaigns.tables.reading_account import Account

Cycles = Sequence[float | None]

_ALL_BROKE = ("all_broke", "true", Message("table.all_broke", "there were no run-outs: all broke"))


def placed(outcomes: Mapping[int, Outcome], cycles: Cycles, limit: float | None) -> dict[int, Outcome]:
    """Of a test that is only known to be intact, the count tells whether it ran out or was stopped early."""
    ran = [cycles[position] or 0 for position, outcome in outcomes.items() if outcome is Outcome.RUNOUT]
    end = limit or max(ran, default=0) or common_stop([n for n in cycles if n])
    found = dict(outcomes)
    for position, outcome in outcomes.items():
        if end and (n := cycles[position]) and outcome in (Outcome.RUNOUT, Outcome.SUSPENDED):
            found[position] = Outcome.RUNOUT if n >= RUNOUT_SHARE * end else Outcome.SUSPENDED if limit else outcome
    return found


def by_limit(
    known: Sequence[Outcome | None],
    cycles: Cycles,
    row_numbers: Sequence[int],
    choices: Choices,
    account: Account,
    *,
    flagged: bool,
) -> list[Outcome]:
    """In a `flagged` table, a column says of each test whether it was suspended."""
    lives = [(row, n) for row, n, outcome in zip(row_numbers, cycles, known, strict=True) if outcome is None]
    counts = [n for _, n in lives if n]
    common, limit = common_stop(counts), choices.runout_cycles
    if not choices.all_broke:
        _require_cycles(lives)
    ran = [n for n, outcome in zip(cycles, known, strict=True) if n and outcome is Outcome.RUNOUT]
    outlasted = bool(ran) and max(counts, default=0) < RUNOUT_SHARE * min(ran)
    survivors_named = outlasted or (flagged and Outcome.SUSPENDED in known and not common)
    if not lives or choices.all_broke or (survivors_named and not limit):
        _tell_all_broke(account, len(lives), len(known), common if choices.all_broke else None)
        return [outcome or Outcome.FAILURE for outcome in known]
    limit = limit or _shown_limit(common, max(counts), account)
    _tell_limit(account, limit, lives)
    counted = (Outcome.RUNOUT if (n or 0) >= limit else Outcome.FAILURE for n in cycles)
    return [stated or outcome for stated, outcome in zip(known, counted, strict=True)]


def _require_cycles(lives: Sequence[tuple[int, float | None]]) -> None:
    if empty := [row for row, n in lives if n is None]:
        raise Question(
            Message(
                "table.neither_outcome_nor_cycles",
                "Row {row} has neither an outcome nor cycles, so nothing says whether the specimen broke.",
                row=empty[0],
            ),
            field="skip_rows" if len(empty) < len(lives) else "outcome_column",
            others=[_ALL_BROKE],
        )


def _shown_limit(common: float | None, longest: float, account: Account) -> float:
    if common:
        account.warn(
            Message(
                "table.common_stop_is_limit",
                "The table has no outcome column. Several tests stop at {cycles} cycles, so that is taken as the "
                "run-out limit.",
                cycles=exact(common),
            )
        )
        return common
    answers = {f"{longest:.0f}": Message("table.limit_is", "{cycles} cycles is the limit", cycles=exact(longest))}
    raise Question(
        Message(
            "table.limit_needed",
            "The table has no outcome column, so the run-out limit must tell failures from run-outs. The "
            "longest test ran {cycles} cycles.",
            cycles=exact(longest),
        ),
        field="runout_cycles",
        answers=answers if _is_round(longest) else None,
        others=[_ALL_BROKE],
    )


def _tell_all_broke(account: Account, broke: int, tests: int, common: float | None) -> None:
    if common:
        account.warn(
            Message(
                "table.common_stop_failures",
                "Several tests stop at {cycles} cycles, and count as failures all the same.",
                cycles=exact(common),
            )
        )
    if broke:
        account.note(
            Message("table.all_others_broke", "There is no outcome column: all other specimens broke.")
            if broke < tests
            else Message("table.all_specimens_broke", "There is no outcome column: all specimens broke.")
        )


def _tell_limit(account: Account, limit: float, lives: Sequence[tuple[int, float | None]]) -> None:
    account.note(
        Message(
            "table.outcomes_by_limit",
            "There is no outcome column: tests that reached {cycles} cycles ran out, others broke.",
            cycles=exact(limit),
        )
    )
    if close := [row for row, n in lives if n and RUNOUT_SHARE * limit <= n < limit]:
        warning = Message(
            "table.close_to_limit",
            "Row {row} ended within 1 % of the run-out limit, and counts as a failure.",
            row=close[0],
        )
        account.warn(warning, close)
    if past := {row: n for row, n in lives if n and n > 1.1 * limit}:
        warning = Message(
            "table.past_limit",
            "The longest test ran {cycles} cycles, well past the run-out limit.",
            cycles=exact(max(past.values())),
        )
        account.warn(warning, past)


def _is_round(cycles: float, digits: int = 2) -> bool:
    return cycles >= 10_000 and float(f"{cycles:.{digits}g}") == cycles


def common_stop(cycles: Sequence[float]) -> float | None:
    """The round count at which three or more tests end, and which none passes by more than a counter's overrun.

    Where all lives are rounded, some are equal by chance. Then the count must be rounder still, and be a usual limit.
    """
    if not cycles or not _is_round(stop := float(f"{max(cycles):.2g}")) or not stop <= max(cycles) <= 1.002 * stop:
        return None
    shorter = [n for n in cycles if n < stop]
    if len(cycles) - len(shorter) < 3 or not shorter or max(shorter) >= RUNOUT_SHARE * stop:
        return None
    if any(times >= 3 and n >= 1e6 and _is_round(n, 1) for n, times in Counter(shorter).items()):
        return None  # A second limit.
    rounded = 2 * sum(float(f"{n:.2g}") == n for n in shorter) > len(shorter)
    return stop if not rounded or (_is_round(stop, 1) and stop >= 1e6) else None
