"""A project's campaigns, and what it hands down to them."""

from datetime import timedelta

import pytest
from django.core.exceptions import PermissionDenied

from analysis import InputError
from campaigns.base import clock
from campaigns.base.errors import Conflict
from campaigns.evidence.audit.verification import verify_lab
from campaigns.evidence.signoff import services as signoff
from campaigns.evidence.signoff.standing import sign_off_of
from campaigns.models import Campaign
from campaigns.workflow.projects.services import assign_campaign, change_project
from campaigns.workflow.queries.projects import variants_of
from campaigns.workflow.services.campaigns import change_plan, finish_campaign
from campaigns.workflow.services.orders import change_order
from campaigns.workflow.week.services import set_deadline
from tests.support.lab import PASSWORD, PLANS, run_jobs
from tests.support.projects import FACTORS, some_project

pytestmark = pytest.mark.django_db


def join(lab, project, variant, campaign=None, **values):
    campaign = campaign or lab.campaign(start=False, stock=0)
    return assign_campaign(actor=lab.manager, campaign=campaign, project=project, variant=variant, **values)


def stated(campaign):
    campaign = Campaign.objects.get(pk=campaign.pk)
    return campaign.customer, campaign.order.number, campaign.deadline.due_on


def test_customer_order_number_and_due_date_are_set_on_the_project_alone(lab):
    due = clock.today() + timedelta(30)
    project = some_project(lab, due_on=due)
    campaign = join(lab, project, "peened", lab.campaign(customer="Other"))
    assert stated(campaign) == ("Acme", "PO-77", due)
    change_project(
        actor=lab.manager, project=project, customer="Acme AG", order_number="PO-78", due_on=due + timedelta(1)
    )
    assert stated(campaign) == ("Acme AG", "PO-78", due + timedelta(1))
    campaign = Campaign.objects.get(pk=campaign.pk)
    for service, values in (
        (change_plan, {"customer": "X", "reason": "Typo."}),
        (change_order, {"number": "1"}),
        (set_deadline, {"due_on": None}),
    ):
        with pytest.raises(InputError, match="set for the whole project P-1"):
            service(actor=lab.manager, campaign=campaign, **values)
    set_deadline(actor=lab.manager, campaign=campaign, priority="high")
    assert verify_lab().intact


def test_variants_follow_the_factors_with_the_reference_first(lab):
    project = some_project(lab, factors=FACTORS)
    for name in ("nitrided,  Peened", "QT, ground", "QT, peened"):
        join(lab, project, name)
    assert [one.name for one in variants_of(project)] == ["QT, ground", "QT, peened", "nitrided, peened"]
    project = change_project(actor=lab.manager, project=project, reference="nitrided, peened")
    assert variants_of(project)[0].values == {"Treatment": "nitrided", "Surface": "peened"}
    with pytest.raises(InputError, match="has no variant “rolled”"):
        join(lab, project, "rolled")
    with pytest.raises(InputError, match="which these factors do not give"):
        change_project(actor=lab.manager, project=project, factors=FACTORS[:1], reference="")
    with pytest.raises(PermissionDenied):
        change_project(actor=lab.operator, project=project, title="Mine")


@pytest.mark.parametrize(
    ("factors", "words"),
    [
        ([{"name": "A", "values": ["x"]}], "at least two values"),
        ([{"name": "A", "values": ["x", "X"]}], "given twice"),
        ([{"name": name, "values": ["x", "y"]} for name in "ABCDE"], "at most 24"),
        ([{"name": "A", "values": ["a", "a, b"]}, {"name": "B", "values": ["b, c", "c"]}], "same name"),
    ],
)
def test_factors_that_give_no_clear_variants_are_refused(lab, factors, words):
    with pytest.raises(InputError, match=words):
        some_project(lab, factors=factors)


def test_a_signature_neither_lapses_unasked_nor_is_bypassed(lab):
    def sign(service, actor):
        service(actor=actor, campaign=campaign, content_sha256=sign_off_of(campaign).content_sha256, password=PASSWORD)

    signoff.set_letterhead(actor=lab.manager, name="Simulated lab")
    project, campaign = some_project(lab), lab.staircase("XOXO", stock=4)
    campaign = finish_campaign(actor=lab.manager, campaign=campaign, reason="Enough.")
    run_jobs()
    sign(signoff.sign_as_performer, lab.operator)
    with pytest.raises(InputError, match="would have to be signed again"):
        join(lab, project, "A", campaign)
    campaign = join(lab, project, "A", campaign, reason="It belongs to this order.")
    with pytest.raises(Conflict):
        sign(signoff.approve_campaign, lab.manager)
    sign(signoff.sign_as_performer, lab.operator)
    sign(signoff.approve_campaign, lab.manager)
    with pytest.raises(Conflict, match="approved and locked"):
        change_project(actor=lab.manager, project=project, customer="Another", reason="Sold.")
    with pytest.raises(Conflict, match="approved and locked"):
        join(lab, None, "", campaign, reason="No longer.")
    assert change_project(actor=lab.manager, project=project, due_on=clock.today()).customer == "Acme"
    assert verify_lab().intact


def test_a_campaign_joins_and_leaves_through_the_api(lab, client):
    api, other = lab.api("manager"), lab.campaign()
    made = api.post("/api/v1/projects/", {"code": "P", "customer": "Acme", "order_number": "7"}, format="json")
    assert made.status_code == 201
    place = {"project": made.data["id"], "variant": "peened"}
    plan = {"kind": "sn", "plan": PLANS["sn"], "material": other.material_id, "design": other.design_id}
    plan |= {"rigs": [other.rigs.get().pk]}
    new = api.post("/api/v1/campaigns/", {"code": "N", **plan, **place}, format="json").data
    assert (new["customer"], new["project"], new["variant"]) == ("Acme", *place.values())
    assert api.get(f"/api/v1/campaigns/{new['id']}/order/").data["number"] == "7"
    url = f"/api/v1/campaigns/{other.pk}/"
    assert api.patch(url, {"project": place["project"]}, format="json").status_code == 400
    assert api.patch(url, place | {"variant": "ground"}, format="json").data["customer"] == "Acme"
    client.force_login(lab.manager, backend="django.contrib.auth.backends.ModelBackend")
    assert "ground" in client.get(f"/projects/{place['project']}/").text
    assert api.patch(url, {"project": None}, format="json").data["variant"] == ""
    assert api.get(f"/api/v1/projects/{place['project']}/").data["campaigns"] == [new["id"]]


def test_an_imported_table_joins_at_once_or_is_not_stored(lab):
    api, project = lab.api("manager"), some_project(lab, factors=FACTORS)
    table = {"code": "I", "method": "sn", "project": project.pk, "text": "stress,cycles,outcome\n300,90000,failure\n"}
    for wrong in ({"variant": "rolled"}, {"variant": "QT, peened", "customer": "Other"}):
        assert api.post("/api/v1/campaigns/import/", table | wrong, format="json").status_code == 400
    assert not Campaign.objects.exists()
    assert api.post("/api/v1/campaigns/import/", table | {"variant": "QT, peened"}, format="json").status_code == 201
    assert project.campaigns.values_list("variant", "customer", "order__number").get() == (
        "QT, peened",
        "Acme",
        "PO-77",
    )
