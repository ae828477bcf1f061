"""What a page asks about before it saves, because it is allowed but seldom meant. The API does not ask."""

import re
from collections.abc import Iterable
from datetime import date, datetime, timedelta

from analysis.messages import Day, Message
from campaigns.base import clock
from campaigns.models import Campaign, Project, Rig, Specimen
from campaigns.workflow.kinds import KINDS
from campaigns.workflow.queries.rigs import open_runs, runout_expected_at


def past_due_date(due_on: date | None) -> list[str]:
    if due_on and due_on < clock.today():
        return [Message("doubt.due_date_past", "The due date, {day}, lies in the past.", day=Day(due_on))]
    return []


def codes_alike(model: type[Campaign | Project | Specimen], code: str, *, numbered: bool = False) -> list[str]:
    """With `numbered`, `code` is how a row of codes begins. A pattern, since a database may fold only ASCII letters."""
    if not code:
        return []
    either_case = "".join(
        f"[{letter.lower()}{letter.upper()}]" if letter.isalpha() and len(letter.swapcase()) == 1 else re.escape(letter)
        for letter in code
    )
    alike = model._default_manager.filter(code__regex=f"^{either_case}{'[0-9]+' if numbered else ''}$")
    other = next((one for one in alike.values_list("code", flat=True) if not one.startswith(code)), None)
    if other is None:
        return []
    return [
        Message(
            "doubt.code_alike",
            "{other} exists already, and differs from {code} only in capital and small letters.",
            other=other,
            code=code + other[len(code) :],
        )
    ]


def static_machines(kind: str, rigs: Iterable[Rig]) -> list[str]:
    return [
        Message(
            "doubt.static_machine", "{rig} is a static testing machine, and this method needs load cycles.", rig=rig
        )
        for rig in rigs
        if rig.kind == Rig.Kind.TENSILE and kind in KINDS and KINDS[kind].cyclic
    ]


def tests_in_the_way(rig: Rig, starts_at: datetime, for_campaign: Campaign | None) -> list[str]:
    """Those that may still be on the rig when a booking begins. One with no known end is given a day."""
    mounted = open_runs().filter(rig=rig, station__isnull=False).order_by("station")
    return [
        Message(
            "doubt.rig_busy",
            "{specimen} of {campaign} is on {rig}, and may still be running then. It would have to be paused.",
            specimen=run.specimen_code,
            campaign=run.campaign,
            rig=rig,
        )
        for run in mounted
        if run.campaign != for_campaign and starts_at < (runout_expected_at(run) or clock.now() + timedelta(days=1))
    ]
