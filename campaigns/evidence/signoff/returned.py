"""A report that was sent back: the comments, and what has changed since the approver read it."""

from collections.abc import Sequence
from dataclasses import dataclass

from django.db.models import Q

from campaigns.evidence.audit.timeline import CHANGES_SHOWN, without_large_payloads
from campaigns.evidence.audit.wording import WordedEvent, word_events
from campaigns.evidence.signoff.standing import SignOff, signed_content
from campaigns.evidence.signoff.waiting import MAY_CHANGE_A_REPORT
from campaigns.history.hashing import LAB_CHAIN
from campaigns.models import Event, Run, Signature
from campaigns.workflow.queries.signatures import SENT_BACK, changing_events, comments_on

MOST_CHANGES = 30


@dataclass(frozen=True)
class Returned:
    """`comments` are the events that sent this revision back. The rest is since the last of them."""

    comments: Sequence[Event]
    said: str
    """The report's headline then, if it has another now."""
    unchanged: bool
    changes: Sequence[WordedEvent]
    more: int


def returned(sign_off: SignOff) -> Returned | None:
    """Until it is approved."""
    last = Event.objects.filter(campaign__in=sign_off.campaigns, action=SENT_BACK).order_by("pk").last()
    comments = comments_on(last.campaign) if last and last.campaign and sign_off.content else []
    if not (last and comments and sign_off.content):
        return None
    performed = Signature.objects.filter(campaign=last.campaign_id, signed_at__lte=last.at).order_by("pk").last()
    if performed is None or (sign_off.project and performed.project != sign_off.project):
        return None
    then, alike = signed_content(performed), performed.project == sign_off.project
    said = then.result.headline if then and alike else ""
    ids = _changed_since(sign_off, last)
    return Returned(
        comments,
        said="" if said == sign_off.content.result.headline else said,
        unchanged=not ids and (performed.content_sha256 == sign_off.content_sha256 or not alike),
        changes=word_events(without_large_payloads(ids[:MOST_CHANGES]), most=CHANGES_SHOWN),
        more=len(ids[MOST_CHANGES:]),
    )


def _changed_since(sign_off: SignOff, sent_back: Event) -> list[int]:
    """The ids of the events, in its campaigns and in those records of the lab that it rests on."""
    since = changing_events().filter(pk__gt=sent_back.pk)
    covered = Q(campaign__in=sign_off.campaigns)
    if sign_off.project:  # One that has left is no longer among them.
        covered |= Q(campaign__in=sign_off.project.signatures.values("campaign"))
    used = _records_of(sign_off)
    in_lab = [
        event.pk
        for event in since.filter(chain=LAB_CHAIN, action__in=[*MAY_CHANGE_A_REPORT, "project.changed"])
        if any(
            (change["record"], change["id"]) in used or ("rig", change["new"].get("rig")) in used
            for change in event.changes
        )
        or event.action in ("letterhead.changed", "rig.calibration_withdrawn")
    ]
    return sorted({*since.filter(covered).exclude(chain=LAB_CHAIN).values_list("pk", flat=True), *in_lab})


def _records_of(sign_off: SignOff) -> set[tuple[str, int | None]]:
    used: set[tuple[str, int | None]] = {("project", sign_off.project.pk)} if sign_off.project else set()
    for campaign in sign_off.campaigns:
        used |= {("material", campaign.material_id), *(("design", design.pk) for design in campaign.designs)}
    for specimen, rig in Run.objects.filter(campaign__in=sign_off.campaigns).values_list("specimen", "rig"):
        used |= {("specimen", specimen), ("rig", rig)}
    return {(kind, pk) for kind, pk in used if pk}
