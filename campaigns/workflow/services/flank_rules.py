"""What an inspection of a pitting test's flanks must hold, and what follows from it."""

from analysis import InputError, Outcome
from analysis.messages import Message
from analysis.procedures.pitting import EARLY_SHARE, PITTING, TOOTH_BREAKAGE, PittingTest
from analysis.wording import exact
from campaigns.models import Result, Run, RunEvent
from campaigns.models.run_events import last_inspected_at, pitting_test_of
from campaigns.workflow.queries.course import shares_in_words

SHARES = ("tooth_pitting_percent", "pitting_percent")
ONLY_IN_PITTING_TESTS = Message("flanks.only_pitting_tests", "Only the inspections of a pitting test record this.")


def require_shares(tooth: float | None, pair: float | None) -> None:
    if tooth is None or pair is None:
        raise InputError(
            Message("flanks.share_missing", "Inspect the flanks, and enter the pitted share: 0 if there is none."),
            field=SHARES[tooth is not None],
        )
    if pair > tooth:
        raise InputError(
            Message("flanks.shares_swapped", "All flanks together cannot have a larger share than the worst tooth."),
            field="pitting_percent",
        )


def check_inspection(event: RunEvent) -> None:
    """For a new one, after which the test is to go on."""
    if not (plan := pitting_test_of(event.campaign)):
        if any(getattr(event, name) is not None for name in SHARES):
            raise InputError(ONLY_IN_PITTING_TESTS, field="tooth_pitting_percent")
        return
    require_shares(event.tooth_pitting_percent, event.pitting_percent)
    _require_unpitted(plan, event.run, event)


def check_corrected_inspection(event: RunEvent) -> None:
    """It may turn out to have reached the criterion, unless the test's result says that it never did."""
    if event.kind != RunEvent.Kind.INSPECTION or not (plan := pitting_test_of(event.campaign)):
        return
    require_shares(event.tooth_pitting_percent, event.pitting_percent)
    result = event.run.current_result()
    if _is_pitted(plan, event) and result and result.outcome != Outcome.INVALID and result.mode != PITTING:
        raise InputError(
            Message("flanks.correct_result_first", "By these shares the pair had failed. Correct its result first."),
            field="tooth_pitting_percent",
        )


def apply_pitting_criterion(plan: PittingTest, result: Result) -> None:
    """Give a failure its mode, and a pitted pair the life since the inspection before."""
    if result.outcome == Outcome.INVALID or result.imported:
        return
    require_shares(result.tooth_pitting_percent, result.pitting_percent)
    tooth_broke = result.mode.strip().casefold() == TOOTH_BREAKAGE.casefold()
    if result.outcome != Outcome.FAILURE or (tooth_broke and not _is_pitted(plan, result)):
        _require_unpitted(plan, result.run, result)
        result.intact_cycles = None
        return
    if not _is_pitted(plan, result):
        raise InputError(
            Message(
                "flanks.not_failed",
                "These shares are below the criterion. Such a pair has failed only by the mode “{mode}”.",
                mode=TOOTH_BREAKAGE,
            ),
            field="mode",
        )
    if tooth_broke:
        result.warnings.append(
            Message("flanks.pitted_first", "The flanks had failed when the tooth broke, so the pair counts as pitted.")
        )
        result.mode = ""
    result.mode = result.mode or PITTING
    if result.intact_cycles is None:
        result.intact_cycles = last_inspected_at(result.run)
    if result.intact_cycles >= (result.cycles or 0):
        raise InputError(count_not_higher(result.intact_cycles), field="cycles")


def count_not_higher(intact: int) -> str:
    return Message(
        "run.count_not_higher",
        "At {intact} cycles it had not failed, so this count must be higher.",
        intact=exact(intact),
    )


def flank_doubts(found: RunEvent | Result) -> list[str]:
    """Why what was found may hold a typing error: pits do not heal, and inspections come at the planned counts."""
    plan, run = pitting_test_of(found.campaign), found.run
    if not plan or found.tooth_pitting_percent is None:
        return []
    earlier = [event for event in _inspections(run) if event != found]
    doubts: list[str] = [
        Message(
            "flanks.less_than_before",
            "At {cycles} cycles there was more pitting: {tooth} of the worst tooth, and {pair} of the pair.",
            cycles=exact(before.cycles or 0),
            **shares_in_words(before),
        )
        for before in earlier[-1:]
        if any((getattr(found, name) or 0) < (getattr(before, name) or 0) for name in SHARES)
    ]
    last = max((event.cycles or 0 for event in earlier), default=0)
    due, cycles = plan.inspection_after(last), found.cycles or 0
    if isinstance(found, RunEvent) and abs(cycles - due) > EARLY_SHARE * due:
        doubts.append(
            Message(
                "flanks.off_plan",
                "This inspection is at {cycles} cycles, but was planned at {due}.",
                cycles=exact(cycles),
                due=exact(due),
            )
        )
    return doubts


def ending_by_pitting(result: Result) -> list[str]:
    """The operator typed a share, and is told what follows from it before it is saved."""
    if not (pitting_test_of(result.campaign) and result.outcome == Outcome.FAILURE and result.mode == PITTING):
        return []
    told = Message(
        "flanks.ends_the_test",
        "With {tooth} of the worst tooth and {pair} of the pair pitted, it has failed. This ends the test.",
        **shares_in_words(result),
    )
    return [told]


def _inspections(run: Run) -> list[RunEvent]:
    return [event for event in run.events.all() if event.kind == RunEvent.Kind.INSPECTION]


def _is_pitted(plan: PittingTest, found: RunEvent | Result) -> bool:
    return plan.is_pitted(found.tooth_pitting_percent, found.pitting_percent)


def _require_unpitted(plan: PittingTest, run: Run, found: RunEvent | Result) -> None:
    """An earlier inspection can have reached the criterion only by a correction."""
    if pitted := next((each for each in (*_inspections(run), found) if _is_pitted(plan, each)), None):
        raise InputError(
            Message(
                "flanks.had_failed",
                "At {cycles} cycles the pitting had reached the criterion, so this test ends as a failure.",
                cycles=exact(pitted.cycles or 0),
            ),
            field="tooth_pitting_percent",
        )
