from datetime import datetime, timedelta, timezone

import pytest

from campaigns.history.hashing import HASHED_FIELDS, content_hash, event_hash

EVENT = {
    "hash_version": 1,
    "chain": "campaign-7",
    "sequence": 1,
    "previous_hash": "",
    "campaign_id": 7,
    "action": "result.logged",
    "actor_id": None,
    "actor_name": "Jiří",
    "at": "2026-03-29T01:30:00.000000+00:00",
    "subject": "Test 1",
    "reason": "a\nb",
    "payload": '{"changes":[],"data":{}}',
}
# From coreutils' sha256sum, of the text that docs/history.md gives for this event, typed by hand.
PINNED = "cea2d0ded284a1ae89a2f4d77bd1cf97e96a317f7d3227074cc018503a81e02a"


def test_the_hash_of_version_1_never_changes():
    assert event_hash(EVENT) == PINNED


def test_a_time_hashes_alike_in_any_zone():
    summer_in_prague = datetime(2026, 3, 29, 3, 30, tzinfo=timezone(timedelta(hours=2)))
    assert event_hash(EVENT | {"at": summer_in_prague}) == PINNED


@pytest.mark.parametrize("name", HASHED_FIELDS[1][1:])
def test_every_field_enters_the_hash(name):
    assert event_hash(EVENT | {name: "other"}) != PINNED


def test_content_hashes_alike_however_a_database_spells_its_numbers():
    assert content_hash({"b": [1e16, -0.0, 3.0], "a": "1"}) == content_hash({"a": "1", "b": [10**16, 0, 3]})
    assert content_hash({"a": 1}) != content_hash({"a": "1"})
    assert content_hash({"a": 0.1}) != content_hash({"a": 0.10000000000000002})
