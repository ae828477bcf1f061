"""How events are hashed. Free of Django, so that an archive verifies without a database.

A released hash version never changes: a new rule gets a new number, and the old ones stay here.
"""

import hashlib
import json
from collections.abc import Mapping
from datetime import UTC, datetime
from typing import Any

HASH_VERSION = 1
LAB_CHAIN = "lab"

HASHED_FIELDS = {
    1: (
        "hash_version",
        "chain",
        "sequence",
        "previous_hash",
        "campaign_id",
        "action",
        "actor_id",
        "actor_name",
        "at",
        "subject",
        "reason",
        "payload",
    )
}


def chain_name(campaign_id: int | None) -> str:
    return LAB_CHAIN if campaign_id is None else f"campaign-{campaign_id}"


def canonical(value: Any) -> str:
    return json.dumps(value, sort_keys=True, separators=(",", ":"), ensure_ascii=False, allow_nan=False)


def timestamp(moment: datetime) -> str:
    return moment.astimezone(UTC).isoformat(timespec="microseconds")


def event_hash(event: Mapping[str, Any]) -> str:
    """SHA-256 of the canonical JSON list of the event's fields. `at` may be a datetime or its `timestamp`."""
    values = [event[name] for name in HASHED_FIELDS[event["hash_version"]]]
    text = canonical([timestamp(value) if isinstance(value, datetime) else value for value in values])
    return hashlib.sha256(text.encode()).hexdigest()


def content_hash(value: Any) -> str:
    """SHA-256 of JSON data that a database may respell: 1, 1.0 and 1e0 hash alike, as do 0.0 and -0.0."""
    respelt = json.loads(canonical(value), parse_int=_one_spelling, parse_float=_one_spelling)
    return hashlib.sha256(canonical(respelt).encode()).hexdigest()


def _one_spelling(digits: str) -> float:
    return float(digits) + 0.0
