"""The seal of an evaluation: its hashes, in a chain of their own beside the campaign's.

So a seal is no change to the campaign or the lab, and writing one waits for neither. Seals that were written must go on
matching: other fields need a new key in the seal, beside these.
"""

from collections.abc import Mapping
from typing import Any

from campaigns.history.hashing import content_hash

SEALED = "evaluation.sealed"
SEALED_LATE = "evaluation.sealed_late"
SEAL_CHAINS = "seals-"

_ANSWER = (
    *("campaign", "version", "event_sequence", "method", "rules", "versions", "options", "result_ids"),
    *("status", "finished_at", "software_version", "headline", "answer_messages", "numbers"),
)
SEALED_FIELDS = (*_ANSWER, "summary")
STUDY_FIELDS = ("numbers", "summary", "answer_messages")


def seal_chain(campaign_id: int) -> str:
    return f"{SEAL_CHAINS}{campaign_id}"


def seal_of(pk: int, stored: Mapping[str, Any]) -> dict[str, Any]:
    """`stored` is the row as `reading.rows_of` gives it. The summary has its own hash, since an old one is dropped."""
    return {
        "id": pk,
        "version": stored["version"],
        "answer_sha256": content_hash([stored[name] for name in _ANSWER]),
        "summary_sha256": None if stored["summary"] is None else content_hash(stored["summary"]),
    }


def study_seal(stored: Mapping[str, Any]) -> dict[str, str]:
    """For the event that closes a study. Up to 1.1.0 it had the first of these alone."""
    words = [stored["summary"], stored["answer_messages"]]
    return {"numbers_sha256": content_hash(stored["numbers"]), "summary_sha256": content_hash(words)}
