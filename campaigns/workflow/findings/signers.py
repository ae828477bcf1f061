"""Doubts about whether a signature is its owner's, and whether the approver is a second person."""

import unicodedata
from collections.abc import Collection, Iterator
from datetime import datetime, timedelta
from functools import reduce
from itertools import zip_longest

from django.utils import timezone

from analysis.messages import Day, Message
from campaigns.models import Campaign, Event, Role, User
from campaigns.workflow.findings.finding import Finding

SHORTLY = timedelta(days=14)
"""Long enough for an owner who was away to come back, and find that their password no longer works."""

_TAKEOVERS = ("user.password_reset", "user.second_factor_removed")


def doubts_about(
    signer: User, campaign: Campaign, *, approves: bool, testers: Collection[int], at: datetime
) -> list[Finding]:
    """About a signature given at this time. `testers` are the ids of those who performed the campaign's tests."""
    role = (
        Message("finding.approver", "the approver, {signer},", signer=signer)
        if approves
        else Message("finding.performer", "the performer, {signer},", signer=signer)
    )
    began = campaign.started_at or campaign.created_at
    actions = [*_TAKEOVERS, "user.created", "user.changed", "user.password_changed", "policy.changed"]
    events = list(Event.objects.filter(action__in=actions, at__lte=at).order_by("pk"))
    found = []
    for action in _TAKEOVERS:
        taken = [
            event
            for event in events
            if event.action == action
            and event.data.get("user") == signer.pk != event.actor_id
            and (at - event.at <= SHORTLY or (approves and event.actor_id in testers and event.at >= began))
        ]
        if taken:
            occasions = dict.fromkeys(_by(event, testers) for event in taken)
            occasion = reduce(
                lambda first, then: Message("finding.occasions", "{first}; and {then}", first=first, then=then),
                occasions,
            )
            if action == "user.password_reset":
                text = Message(
                    "finding.password_reset",
                    "The password of {role} was reset {occasion}.",
                    role=role,
                    occasion=occasion,
                )
            else:
                text = Message(
                    "finding.factor_removed",
                    "The second factor of {role} was removed {occasion}.",
                    role=role,
                    occasion=occasion,
                )
            found.append(Finding("signer", text, grave=True))
    if not signer.has_second_factor:
        eased = [
            e for e in events if at - e.at <= SHORTLY and _sets(e, "signingpolicy", "second_factor_required", was=True)
        ]
        if eased:
            found.append(
                Finding(
                    "signer",
                    Message(
                        "finding.factor_lifted",
                        "The lab's demand for a second factor was lifted {occasion}.",
                        occasion=_by(eased[-1], testers),
                    ),
                )
            )
    if approves:
        found += _shared_password(signer, role, began, testers, events)
        found += _second_person(signer, role, campaign, testers, events)
    return found


def _shared_password(
    approver: User, role: str, began: datetime, testers: Collection[int], events: list[Event]
) -> Iterator[Finding]:
    """Whoever knows a password can make the change that lets it sign. A reset since the start is told by itself."""
    own = [
        event
        for event in events
        if (event.action == "user.created" and event.changes[0]["id"] == approver.pk)
        or (event.action in ("user.password_reset", "user.password_changed") and event.data.get("user") == approver.pk)
    ]
    for given, ended in zip_longest(own, own[1:]):
        if given.actor_id == approver.pk or given.actor_id not in testers:
            continue
        if not ended:  # Only a first password from release 1.0.0 can sign like that.
            yield Finding(
                "signer",
                Message(
                    "finding.first_password",
                    "The password of {role} is still the one that was set {occasion}.",
                    role=role,
                    occasion=_by(given, testers),
                ),
            )
        elif ended.at > began and (given.action == "user.created" or given.at < began):
            until = Day(timezone.localdate(ended.at))
            yield Finding(
                "signer",
                Message(
                    "finding.shared_password",
                    "Until {until} {role} had a password that was set {occasion}.",
                    until=until,
                    role=role,
                    occasion=_by(given, testers),
                ),
            )


def _second_person(
    approver: User, role: str, campaign: Campaign, testers: Collection[int], events: list[Event]
) -> Iterator[Finding]:
    own = _names(approver, events)
    for tester in User.objects.filter(pk__in=testers).exclude(pk=approver.pk).order_by("pk"):
        if own & _names(tester, events):
            text = Message(
                "finding.same_name",
                "The approver, {approver}, has or had the same full name as {tester}, who performed tests.",
                approver=approver,
                tester=tester,
            )
            yield Finding("signer", text, grave=True)
    first_test = campaign.runs.order_by("number").values_list("recorded_at", flat=True).first()
    for event in reversed(events):
        change = next((c for c in event.changes if (c["record"], c["id"]) == ("user", approver.pk)), None)
        if change and _empowers(change) and event.actor_id in testers and first_test and event.at > first_test:
            yield Finding(
                "signer",
                Message(
                    "finding.empowered",
                    "The account of {role} got its right to approve {occasion}.",
                    role=role,
                    occasion=_by(event, testers),
                ),
            )
            return


def _empowers(change: dict) -> bool:
    old, new = change["old"] or {}, change["new"]
    promoted = Role.MANAGER in new.get("roles", ()) and Role.MANAGER not in old.get("roles", ())
    return promoted or old.get("is_active") is False


def _sets(event: Event, record: str, field: str, *, was: object) -> bool:
    return any(change["record"] == record and (change["old"] or {}).get(field) == was for change in event.changes)


def _names(user: User, events: list[Event]) -> set[str]:
    """Every name that reports have printed for the account, without case, accents, punctuation or word order."""
    changes = (c for event in events for c in event.changes if (c["record"], c["id"]) == ("user", user.pk))
    names = {user.full_name or user.username, *(change["new"].get("full_name", "") for change in changes)}
    letters = (unicodedata.normalize("NFKD", name.casefold()) for name in names)
    words = ("".join(c if c.isalnum() else " " for c in name if not unicodedata.combining(c)) for name in letters)
    return {" ".join(sorted(name.split())) for name in words} - {""}


def _by(event: Event, testers: Collection[int]) -> str:
    day, name = Day(timezone.localdate(event.at)), event.actor_name
    if not event.actor_id:
        return Message("finding.by_command", "on {day} from the server's command line", day=day)
    if event.actor_id in testers:
        return Message(
            "finding.by_tester", "on {day} by {name}, who performed tests of this campaign", day=day, name=name
        )
    return Message("finding.by_person", "on {day} by {name}", day=day, name=name)
