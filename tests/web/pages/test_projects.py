"""A project in the pages: from one form to its campaigns, and finding them again."""

from datetime import timedelta

import pytest
from pytest_django.asserts import assertContains, assertNotContains

from analysis import InputError
from campaigns.base import clock
from campaigns.evidence.audit.verification import verify_lab
from campaigns.models import Campaign, Project, Specimen
from campaigns.workflow.projects.outlook import outlook_of
from campaigns.workflow.projects.services import assign_campaign
from campaigns.workflow.queries.forecasts import newest_forecast, outlooks
from campaigns.workflow.queries.steps import next_step
from campaigns.workflow.queries.stock import available_specimens
from campaigns.workflow.services.orders import change_order
from campaigns.workflow.services.rehearsals import keep_rates
from tests.support.projects import some_project
from tests.support.walking import Page
from tests.support.week import forecast_now

pytestmark = pytest.mark.django_db


@pytest.fixture
def manager(signed_in):
    return signed_in("manager")


def send(client, address, **values):
    """The page's own form, with what it offers and these values."""
    form = Page(client.get(address).text, address).forms[-1]
    return client.post(address, {name: value for name, value in (form.values | values).items() if value is not None})


def order(lab, manager, **values):
    given = {"material": lab.material.pk, "design": lab.design().pk, "rigs": lab.rig().pk, "stress": 400}
    given |= {"code": "P", "customer": "Acme", "order_number": "PO-77", "due_on": clock.today() + timedelta(60)}
    given |= {"factors": "Heat: QT, nitrided\r\nRa: 0,4, 1,6", "specimens": 5}
    return send(manager, "/projects/new/life/", **given | values)


def test_one_page_makes_a_campaign_with_specimens_of_its_own_for_each_variant(lab, manager):
    assert order(lab, manager).status_code == 302
    project = Project.objects.get()
    campaigns = list(project.campaigns.order_by("pk"))
    assert [(one.code, one.variant) for one in campaigns] == [
        ("P-A", "QT, 0,4"),
        ("P-B", "QT, 1,6"),
        ("P-C", "nitrided, 0,4"),
        ("P-D", "nitrided, 1,6"),
    ]
    for one in campaigns:
        assert (one.customer, one.order.number, one.deadline.due_on) == ("Acme", "PO-77", project.due_on)
        assert [specimen.code for specimen in available_specimens(one)] == [f"{one.code}-00{n}" for n in range(1, 8)]
    manager.post(f"/projects/{project.pk}/start/")
    assert {one.status for one in project.campaigns.all()} == {"running"}
    address, factors = f"/projects/{project.pk}/change/", "Heat: QT; nitrided\nRa: 0,4; 1,6"
    assertContains(manager.get(address), factors)
    assert send(manager, address, customer="Acme AG", factors=factors).status_code == 302
    assert Project.objects.get().factors == project.factors
    assert send(manager, f"/campaigns/{campaigns[0].pk}/order/change/", number="typed over").status_code == 302
    assert Campaign.objects.filter(customer="Acme AG", order__number="PO-77").count() == 4
    assert verify_lab().intact


def test_a_refused_plan_leaves_nothing_behind_and_keeps_what_was_typed(lab, manager):
    lab.campaign(code="P-C", stock=0, start=False)
    answer = order(lab, manager)
    assertContains(answer, "P-C")
    assertContains(answer, "Heat: QT, nitrided")
    assert (Project.objects.count(), Campaign.objects.count(), Specimen.objects.count()) == (0, 1, 0)


def test_a_campaign_of_any_batch_takes_no_specimen_of_a_variant(lab, manager):
    order(lab, manager)
    theirs = Specimen.objects.get(code="P-B-001")
    other = lab.campaign(design=theirs.design, stock=1)
    assert next_step(other).specimen.batch == ""
    with pytest.raises(InputError, match="kept for a project's variant"):
        lab.start(other, specimen=theirs)


def test_variants_that_share_their_specimens_are_warned_of(lab, manager):
    project, first = some_project(lab), lab.campaign(code="ONE")
    for campaign in (first, lab.campaign(code="TWO", design=first.design, stock=0)):
        answer = send(manager, f"/projects/{project.pk}/add/", campaign=campaign.pk, variant=campaign.code)
    assertContains(manager.get(answer.url), "ONE and TWO draw on the same specimens")
    send(manager, f"/campaigns/{first.pk}/take-out/", reason="Another order's.")
    assertNotContains(manager.get(answer.url), "same specimens")


def test_a_copy_has_the_plan_and_the_requirement_but_not_the_order_number(lab, manager):
    source = lab.campaign("sn", customer="Acme", stress_ratio=0.1, runout_cycles=5_000_000)
    change_order(actor=lab.manager, campaign=source, number="1", required_stress=300, required_cycles=1_000_000)
    lab.test(source)
    assert send(manager, f"/campaigns/{source.pk}/copy/", code="PAGE").status_code == 302
    assert lab.api("manager").post(f"/api/v1/campaigns/{source.pk}/copy/", {"code": "API"}).status_code == 201
    for copy in (Campaign.objects.get(code=code) for code in ("PAGE", "API")):
        assert (copy.status, copy.tests_done, copy.customer, copy.stress_ratio) == ("draft", 0, "Acme", 0.1)
        assert copy.procedure_settings == source.procedure_settings
        assert (copy.order.number, copy.order.required_stress) == ("", 300)


def test_a_copy_in_a_project_is_another_variant_with_its_own_specimens(lab, manager):
    source = assign_campaign(actor=lab.manager, campaign=lab.campaign(batch=""), project=some_project(lab), variant="A")
    assert send(manager, f"/campaigns/{source.pk}/copy/", code="NEW", variant="B").status_code == 302
    copy = Campaign.objects.get(code="NEW")
    assert (copy.project, copy.variant, copy.order.number) == (source.project, "B", "PO-77")
    assert available_specimens(copy).count() == 17
    assert not set(available_specimens(copy)) & set(available_specimens(source))


def test_rig_days_and_cost_follow_the_rates_and_the_end_the_last_campaign(lab, manager):
    rates = {"hours_per_day": 12, "handling_hours": 2, "rig_cost_per_hour": 10, "operator_cost_per_hour": 50}
    keep_rates(actor=lab.manager, values=rates | {"specimen_cost": 100})
    order(lab, manager, factors="Heat: QT, nitrided")
    project = Project.objects.get()
    manager.post(f"/projects/{project.pk}/start/")
    lab.test(project.campaigns.earliest("pk"), cycles=3_600_000)
    shown = {fact.label: fact.value for fact in outlook_of(project).facts}
    # By hand: 10 h at 100 Hz and 2 h of handling are one day of 12 h; 100 + 12 · 10 + 2 · 50 = 320.
    assert shown == {"Tests done": "1 of 10", "Likely end": "–", "Rig days": "1", "Cost": "320"}
    forecast_now()
    row, own = outlook_of(project).row, outlooks(newest_forecast()).values()
    assert row["likely_end"] >= max(one["likely_end"] for one in own)
    assert row["usage"][0] == 10
    assert 10 < row["usage"][1] <= 10 + 9 * 1e7 / 360_000
    assertContains(manager.get(project.get_absolute_url()), "Expected in all; 320 so far")


def test_the_search_finds_a_campaign_by_all_that_a_customer_may_quote(lab, manager):
    lab.material.heat = "H-4471"
    lab.material.save()
    wanted = lab.campaign(code="C-WANTED")
    assign_campaign(actor=lab.manager, campaign=wanted, project=some_project(lab, code="PRJ"), variant="A")
    tested = [lab.test(wanted).run.specimen_code for _ in range(2)]
    lab.campaign(code="C-OTHER", material=type(lab.material).objects.create(grade="C45"))
    api, untested = lab.api("auditor"), next_step(wanted).specimen.code
    reports = ["C-WANTED, revision 1", "C-WANTED, Ausgabe 2", "c-wanted-r1.pdf", "PRJ, revision 1"]
    for words in ("po-77", "acme", "H-4471", tested[0], tested[0][:-1], untested, "acme 4471", *reports):
        assert [one["code"] for one in api.get("/api/v1/campaigns/", {"search": words}).data["results"]] == [
            "C-WANTED"
        ], words
        page = manager.get("/search/", {"q": words})
        assertContains(page, "C-WANTED")
        assertNotContains(page, "C-OTHER")
    assertContains(manager.get("/search/", {"q": "<b>none"}), "Nothing found for “&lt;b&gt;none”")
