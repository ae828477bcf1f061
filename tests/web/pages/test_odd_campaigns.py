"""Every page and API route of a campaign opens, however unusual the campaign or the query."""

import pytest
from django.urls import URLResolver, get_resolver

from campaigns.models import Campaign
from campaigns.workflow.services.campaigns import abandon_campaign, change_plan, finish_campaign
from campaigns.workflow.services.imports import import_as_campaign
from campaigns.workflow.services.result_rules import Entry
from campaigns.workflow.services.results import correct_result
from tests.support.lab import run_jobs

TABLE = "Stress,N,Result\n400,52300,F\n400,61000,F\n350,140200,F\n300,900000,F\n300,1e7,R\n320,,invalid"
TABLES = {
    "sn": TABLE,
    "gear": TABLE,
    "staircase": "Load [kN],Result\n30,F\n29,R\n30,R\n31,F",
    "life": "N,Result,Notches\n52300,F,2\n61000,F,2\n90000,suspended,2",
    "static": "Strength\n1010\n990\n1003",
}
API = ("", "next-step/", "runs/", "evaluation/", "exports/results.csv", "exports/campaign.json", "exports/pylife.csv")
ODD_QUERIES = (
    "?page=-1&stress=nan&rig=0&specimen=x&search=%00&outcome=?&first=x&second=%00&since=9e99&material=1.5",
    f"?page={'9' * 30}&stress=1e308&rig={'9' * 30}&specimen={'9' * 30}&search=%25_'&values=[[1]]&from={'9' * 30}",
    '?stress=1e-300&values={"plan":{"levels":"x","first":[1],"counts":5,"stop":[]},"probability":"x","confidence":[]}',
)


def routes(patterns=None, prefix="/"):
    for entry in get_resolver().url_patterns if patterns is None else patterns:
        if isinstance(entry, URLResolver):
            yield from routes(entry.url_patterns, prefix + str(entry.pattern))
        else:
            yield prefix + str(entry.pattern)


def assert_all_open(lab, client, campaign):
    run_jobs()
    own = [route.replace("<id:pk>", str(campaign.pk)) for route in routes() if route.startswith("/campaigns/<id:pk>/")]
    addresses = [address for address in own if "<" not in address and not address.endswith((".pdf", ".zip"))]
    addresses += [f"/api/v1/campaigns/{campaign.pk}/{route}" for route in API]
    for result in campaign.current_results()[:1]:
        addresses += [f"/runs/{result.run_id}/", f"/results/{result.pk}/correct/"]
    assert len(addresses) > 20
    assert not campaign.evaluations.filter(status="failed").exists()
    assert [address for address in addresses if client.get(address).status_code not in (200, 302, 405)] == []


@pytest.mark.parametrize("method", TABLES)
def test_an_imported_campaign_opens_everywhere_also_when_corrected_and_described(lab, signed_in, method):
    file = {"name": "old.csv", "data": TABLES[method].encode()}
    campaign, _ = import_as_campaign(actor=lab.manager, code="OLD", method=method, **file)
    first = campaign.current_results()[0]
    entry = Entry(outcome="failure", cycles=first.cycles, note="From the old binder")
    correct_result(actor=lab.manager, result=first, entry=entry, reason="Its source")
    assert_all_open(lab, signed_in("manager"), campaign)
    design = lab.design("gear_pair" if method == "gear" else "2v")
    change_plan(actor=lab.manager, campaign=campaign, design=design, stress_ratio=0.1, reason="Found in the binder")
    for page in ("", "plan/", "report/"):
        assert signed_in("auditor").get(f"/campaigns/{campaign.pk}/{page}").status_code == 200


def test_campaigns_that_ended_before_any_test_open_everywhere(lab, signed_in):
    abandon_campaign(actor=lab.manager, campaign=lab.campaign("life", start=False), reason="No order")
    finish_campaign(actor=lab.manager, campaign=lab.campaign("gear-full"), reason="No pairs")
    first, second = Campaign.objects.all()
    for campaign in (first, second):
        assert_all_open(lab, signed_in("manager"), campaign)
    assert lab.api("auditor").get(f"/api/v1/campaigns/{first.pk}/comparison/{second.pk}/").status_code == 400


@pytest.mark.parametrize("query", ODD_QUERIES, ids=["senseless", "huge", "misshapen"])
def test_an_odd_query_is_never_a_fault(lab, signed_in, query):
    campaign = lab.staircase("XO")
    client = signed_in(lab.person("both", "manager", "operator"))
    pages = ["", "campaigns/", "campaigns/compare/", "specimens/", "rigs/", f"rigs/{campaign.rigs.get().pk}/"]
    pages += [f"campaigns/{campaign.pk}/{page}" for page in ("", "step/", "tests/")]
    pages += [f"campaigns/new/{kind}/" for kind in ("staircase", "sn", "life", "gear-full")]
    assert [page for page in pages if client.get(f"/{page}{query}").status_code != 200] == []
    lists = [f"/api/v1/{name}/{query}" for name in ("campaigns", "specimens", "runs", "results", "calibrations")]
    assert {client.get(address).status_code for address in lists} <= {200, 400, 404}
