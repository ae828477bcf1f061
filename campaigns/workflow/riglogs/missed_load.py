"""What becomes of a test whose rig held another load than was set: it is set aside, or counts at the real load."""

from copy import copy
from dataclasses import replace

from analysis import InputError, Outcome
from analysis.messages import Message
from analysis.plain import plain
from analysis.wording import number
from campaigns.models import IncomingLog, LogReading, Result
from campaigns.workflow.loads import setting_for
from campaigns.workflow.riglogs.proposals import Proposal, propose
from campaigns.workflow.services.base import Unconfirmed
from campaigns.workflow.services.result_rules import Entry


class MissedLoad(Unconfirmed):
    """The doubts include a missed load, so a person chooses how the test counts."""

    def __init__(self, warnings: list[str], *, level: float | None, real_level: float | None, unit: str) -> None:
        super().__init__(warnings)
        self.level, self.real_level, self.unit = level, real_level, unit


def real_level(incoming: IncomingLog, proposal: Proposal) -> float | None:
    """The level whose setting this log would have met. A load that changed, or had another mean, has none."""
    run = copy(incoming.run)
    if not (proposal.missed and proposal.held and proposal.held.stress and run and run.specimen and run.rig):
        return None
    level = float(f"{proposal.held.stress:.4g}")
    try:
        run.setting = plain(setting_for(run.campaign, run.specimen.design, run.rig, level, run.dimensions))
    except InputError:
        return None
    as_if = copy(incoming)
    as_if.run = run
    return None if propose(as_if).missed else level


def set_aside(entry: Entry) -> Entry:
    reason = Message("rig_log.set_aside", "By its log, the rig did not hold the load that was set.")
    return replace(entry, outcome=Outcome.INVALID.value, reason=reason)


def still_on_its_level(reading: LogReading, result: Result) -> list[str]:
    """For a result that was saved against a missed load, and neither set aside nor moved."""
    if not reading.missed or result.outcome == Outcome.INVALID or result.stress != reading.run.stress:
        return []
    return [
        Message(
            "rig_log.still_on_level",
            "The test still counts at {level} {unit}, also for the advice. If the log is right, correct the result "
            "to invalid, or to the level that was held.",
            level=number(result.stress or 0, 6),
            unit=result.campaign.unit,
        )
    ]
