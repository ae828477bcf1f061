"""The signatures in the live data."""

import hashlib
from collections.abc import Iterable, Mapping
from typing import Any

from campaigns.base import storage
from campaigns.evidence.signing.keys import trusted_keys
from campaigns.evidence.signing.proof import Evidence, anchors_in, check_signatures, signatures_in
from campaigns.evidence.signing.statements import EVALUATION_FIELDS
from campaigns.history.checking import Alteration, CheckedChain
from campaigns.history.reading import event_values, rows_of
from campaigns.models import Evaluation, Event, Signature


def signature_findings(
    campaign_id: int, chain: CheckedChain, lab: CheckedChain, anchor_events: Iterable[Mapping[str, Any]]
) -> list[Alteration]:
    """Call it for a campaign without signatures too: `anchor_events`, from the lab's chain, may name removed ones."""
    return check_signatures(
        Evidence(
            campaign=campaign_id,
            chain=chain,
            lab_hashes=lab.hashes,
            anchors=anchors_in(anchor_events, campaign_id),
            keys=trusted_keys() if signatures_in(chain) else (),
            events_after=lambda sequence: event_values(Event.objects.filter(chain=chain.name, sequence__gt=sequence)),
            evaluation=_evaluation,
            content_hash=lambda statement: _real_hash(statement.content_sha256),
            report_hash=lambda statement: _real_hash(statement.report_sha256),
            statements_of=lambda pk: Signature.objects.filter(campaign=pk).values_list("statement", flat=True),
        )
    )


def _real_hash(sha256: str) -> str | None:
    try:
        with storage.path_of(sha256).open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except OSError:
        return None


def _evaluation(pk: int) -> dict[str, Any] | None:
    return dict(rows_of(Evaluation.objects.filter(pk=pk), EVALUATION_FIELDS)).get(pk)
