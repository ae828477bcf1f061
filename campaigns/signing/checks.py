"""The signatures in the live data."""

import hashlib
from collections.abc import Iterable, Mapping
from typing import Any

from django.db.models import QuerySet

from campaigns import storage
from campaigns.history.checking import CheckedChain, Finding
from campaigns.history.hashing import LAB_CHAIN
from campaigns.history.reading import event_values, rows_of
from campaigns.models import Evaluation, Event
from campaigns.signing.keys import trusted_keys
from campaigns.signing.proof import Evidence, anchors_in, check_signatures, signatures_in
from campaigns.signing.statements import ANCHORED, EVALUATION_FIELDS


def signature_findings(
    campaign_id: int, chain: CheckedChain, lab: CheckedChain, anchor_events: Iterable[Mapping[str, Any]] | None = None
) -> list[Finding]:
    """Call it for a campaign without signatures too: the lab's chain may know of some that were removed."""
    if anchor_events is None:
        anchor_events = _anchor_events(campaign_id).values("action", "payload")
    return check_signatures(
        Evidence(
            campaign=campaign_id,
            chain=chain,
            lab_hashes=lab.hashes,
            anchors=anchors_in(anchor_events, campaign_id),
            keys=trusted_keys() if signatures_in(chain) else (),
            events_after=lambda sequence: event_values(Event.objects.filter(chain=chain.name, sequence__gt=sequence)),
            evaluation=_evaluation,
            file_problem=stored_file_problem,
        )
    )


def stored_file_problem(sha256: str) -> str | None:
    try:
        with storage.path_of(sha256).open("rb") as file:
            found = hashlib.file_digest(file, "sha256").hexdigest()
    except OSError:
        return "is missing from the data folder"
    return None if found == sha256 else "was swapped or altered"


def _anchor_events(campaign_id: int) -> QuerySet[Event]:
    return Event.objects.filter(chain=LAB_CHAIN, action=ANCHORED, payload__contains=f'"campaign":{campaign_id},')


def _evaluation(pk: int) -> dict[str, Any] | None:
    return dict(rows_of(Evaluation.objects.filter(pk=pk), EVALUATION_FIELDS)).get(pk)
