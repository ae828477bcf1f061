"""What an operator's test asks of the database. `benchmarks.operators` measures its time."""

import pytest
from django.contrib.sessions.backends import db as db_sessions

from benchmarks.cycle import PLAN, by_api, by_pages, counting
from campaigns.web.sessions import SessionStore
from campaigns.workflow.services.rigs import record_load_check

API = {"advice": 8, "start": 17, "result": 20}
PAGES = {"advice": 12, "start": 19, "result's form": 11, "result": 23}


@pytest.mark.parametrize(("way", "expected"), [(by_api, API), (by_pages, PAGES)])
def test_the_queries_of_a_test_do_not_grow_with_the_campaign_or_the_lab(lab, signed_in, way, expected):
    client = lab.api("operator") if way is by_api else signed_in("operator")
    campaign = lab.campaign(stock=5, plan=PLAN)

    def counts(number):
        found = {}
        with counting() as queries:
            for request in way(client, campaign.pk, number):
                found[request] = len(queries)
                queries.clear()
        return found

    assert counts(0) == expected
    lab.test(campaign, "runout")
    lab.start(lab.campaign(stock=1))
    record_load_check(actor=lab.operator, rig=campaign.rigs.get(), set_load=10, measured_load=10)
    assert counts(2) == expected


def test_a_session_that_django_stored_is_read_until_it_expires(db):
    stored = db_sessions.SessionStore()
    stored["name"] = "kept"
    stored.create()
    assert dict(SessionStore(stored.session_key).items()) == {"name": "kept"}
    stored.set_expiry(-1)
    stored.save()
    expired = SessionStore(stored.session_key)
    assert (dict(expired.items()), expired.session_key) == ({}, None)
