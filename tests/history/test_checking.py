"""The checks on plain mappings, as an archive gets them."""

import json
import subprocess
import sys

from hypothesis import given, settings
from hypothesis import strategies as st

from campaigns.history.checking import check_chain, compare_records, fold
from campaigns.history.hashing import event_hash

ANY_JSON = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | st.text(max_size=5),
    lambda inner: st.lists(inner, max_size=2) | st.dictionaries(st.text(max_size=3), inner, max_size=2),
    max_leaves=4,
)
MADE = {"record": "rig", "id": 1, "old": None, "new": {"name": "Pulsator", "capacity": 100}}
RAISED = {"record": "rig", "id": 1, "old": {"capacity": 100}, "new": {"capacity": 150}}
RENAMED = {"record": "rig", "id": 1, "old": {"name": "Pulsator"}, "new": {"name": "Rig A"}}


def chain_of(*changes):
    events, previous = [], ""
    for sequence, change in enumerate(changes, 1):
        event = {"hash_version": 1, "chain": "lab", "sequence": sequence, "previous_hash": previous}
        event |= {"campaign_id": None, "action": "rig.changed", "actor_id": 1, "actor_name": "a", "at": "then"}
        event |= {"subject": "", "reason": "", "payload": json.dumps({"changes": [change], "data": {}})}
        previous = event["hash"] = event_hash(event)
        events.append(event)
    return events


def test_the_core_needs_no_django():
    code = "import sys, campaigns.history.checking, campaigns.history.actions; sys.exit('django' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0


def test_folding_gives_the_records_as_of_any_event():
    events = chain_of(MADE, RAISED, RENAMED)
    assert [fold(events, up_to=n).get(("rig", 1)) for n in range(4)] == [
        None,
        {"name": "Pulsator", "capacity": 100},
        {"name": "Pulsator", "capacity": 150},
        {"name": "Rig A", "capacity": 150},
    ]


def test_an_old_history_verifies_after_a_release_added_one_field_and_dropped_another():
    uses_the_new_field = {"record": "rig", "id": 1, "old": {"room": ""}, "new": {"room": "B2"}}
    assert not compare_records(check_chain("lab", chain_of(MADE)), [(("rig", 1), {"name": "Pulsator", "room": ""})])
    later = check_chain("lab", chain_of(MADE, uses_the_new_field))
    assert not later.findings
    assert compare_records(later, [(("rig", 1), {"name": "Pulsator", "room": "C3"})])


def test_a_number_that_the_database_respelt_is_the_same_number():
    chain = check_chain("lab", chain_of(MADE | {"new": {"plan": {"levels": [1e23, 300]}}}))
    assert not compare_records(chain, [(("rig", 1), {"plan": {"levels": [10**23, 300.0]}})])
    (finding,) = compare_records(chain, [(("rig", 1), {"plan": {"levels": [10**23, 300.00000001]}})])
    assert "plan (levels)" in finding.problem


@given(st.integers(0, 2), st.sampled_from(sorted(chain_of(MADE)[0])), ANY_JSON)
@settings(max_examples=300)
def test_any_other_value_in_any_field_is_a_finding(place, name, value):
    events = chain_of(MADE, RAISED, RENAMED)
    changed = json.dumps(events[place][name]) != json.dumps(value)
    events[place][name] = value
    assert bool(check_chain("lab", events).findings) == changed


@given(st.sampled_from(sorted(MADE)), ANY_JSON)
def test_changes_of_any_shape_never_raise(name, value):
    chain = check_chain("lab", chain_of(MADE | {name: value}, RAISED))
    compare_records(chain, [(("rig", 1), {"name": "Pulsator", "capacity": 150})])
    assert chain.length == 2


@given(st.lists(st.integers(0, 2), min_size=3, max_size=4))
def test_any_other_order_of_events_is_a_finding(order):
    events = chain_of(MADE, RAISED, RENAMED)
    assert bool(check_chain("lab", [events[place] for place in order]).findings) == (order != [0, 1, 2])
