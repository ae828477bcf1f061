"""The inspections of a pitting test, which are its plan and no remark."""

from analysis.messages import Joined, Message
from analysis.wording import exact
from campaigns.evidence.reports.tested import Tested
from campaigns.models import Result, RunEvent
from campaigns.presentation import Section, Table
from campaigns.workflow.kinds import is_pitting


def inspections(tested: Tested) -> list[Section]:
    """One row for each test. The inspection that ended it is in its result."""
    rows = []
    for run in tested.runs if is_pitting(tested.campaign) else ():
        entries: list[RunEvent | Result | None] = [*run.events.all(), tested.current.get(run.pk)]
        looks = [look for look in entries if look and look.tooth_pitting_percent is not None]
        clean = [look.cycles or 0 for look in looks if not look.tooth_pitting_percent]
        pitted = [look for look in looks if look.tooth_pitting_percent]
        if looks:
            rows.append(
                [
                    *(str(run.number), str(len(looks)), exact(max(clean)) if clean else ""),
                    Joined("\n", [exact(look.cycles or 0) for look in pitted]),
                    Joined("\n", [exact(look.tooth_pitting_percent or 0) for look in pitted]),
                    Joined("\n", [exact(look.pitting_percent or 0) for look in pitted]),
                ]
            )
    columns = [
        Message("report.test", "Test"),
        Message("report.flanks.inspections", "Inspections"),
        Message("report.flanks.clean", "No pitting up to, cycles"),
        Message("report.flanks.pitted", "Pitting at, cycles"),
        Message("report.flanks.tooth", "Worst tooth, %"),
        Message("report.flanks.pair", "All flanks, %"),
    ]
    title = Message("section.flank_inspections", "Inspections of the flanks")
    return [Section(title, tables=[Table("", columns, rows)])] if rows else []
