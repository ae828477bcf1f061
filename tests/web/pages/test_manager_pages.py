from datetime import timedelta

import pytest
from django.db import connection
from django.test import Client
from django.test.utils import CaptureQueriesContext
from pytest_django.asserts import assertContains, assertNotContains, assertRedirects

from campaigns.base import clock
from campaigns.evaluators import evaluate
from campaigns.models import Campaign, User
from campaigns.web.pages.access import setup_code
from campaigns.workflow.kinds import KINDS
from campaigns.workflow.queries.dashboard import lab_at_a_glance
from campaigns.workflow.services.specimens import register_material
from campaigns.workflow.week.services import book_rig, set_deadline
from tests.support.lab import PASSWORD, run_jobs

MARKUP = '<img src=x onerror=alert(1)> Сталь "40Х" 🔩'


@pytest.fixture
def manager(signed_in):
    return signed_in("manager")


def as_filled_in(page):
    """What a browser would send if nothing were changed."""
    values = {field.name: field.value() for form in page.context["forms"] for field in form}
    return {name: value for name, value in values.items() if value is not None and value is not False}


@pytest.mark.parametrize("kind", KINDS)
def test_every_kind_can_be_planned_from_its_defaults_alone_and_saved_again_unchanged(lab, manager, kind):
    gear = KINDS[kind].gear
    lab.stock(lab.design("gear_pair" if gear else "smooth"))
    lab.rig(gear=gear)
    lab.spectrum()
    url = f"/campaigns/new/{kind}/"
    saved = manager.post(url, as_filled_in(manager.get(url)), follow=True)
    assertContains(saved, "Ready to start")
    campaign = Campaign.objects.get()
    manager.post(f"/campaigns/{campaign.pk}/start/")
    url = f"/campaigns/{campaign.pk}/plan/change/"
    assert manager.post(url, {**as_filled_in(manager.get(url)), "reason": "Nothing"}).status_code == 302
    assert [event.action for event in campaign.events.order_by("pk")] == ["campaign.planned", "campaign.started"]


@pytest.mark.parametrize(
    ("typed", "field"),
    [
        ({"step": "0"}, "step"),
        ({"first": "1.250"}, "first"),
        ({"first": "5000"}, "rigs"),
        ({"probability": "100"}, "probability"),
    ],
)
def test_a_wrong_plan_is_shown_again_with_the_error_beside_its_field(lab, manager, typed, field):
    lab.stock(lab.design())
    lab.rig()
    url = "/campaigns/new/staircase/"
    response = manager.post(url, {**as_filled_in(manager.get(url)), "title": "Kept", **typed})
    assert [name for form in response.context["forms"] for name in form.errors] == [field]
    assertContains(response, 'value="Kept"')
    assert not Campaign.objects.exists()


def test_the_full_gear_method_starts_from_a_finished_standard_campaign(lab, manager):
    """Lives follow N = 3e6 (S/700)^-8 exactly, so 50 % break at 700 MPa, and 1428 MPa gives 1e4 cycles."""
    campaign = lab.campaign("gear-standard", rigs=[lab.rig(gear=True, capacity=3000)])
    while campaign.is_running:
        run = lab.start(campaign)
        lab.log(run, *(("failure", round(3e6 * (run.stress / 700) ** -8)) if run.stress > 700 else ("runout",)))
        campaign.refresh_from_db()
    levels = as_filled_in(manager.get(f"/campaigns/new/gear-full/?from={campaign.pk}"))["levels"].split("; ")
    found = evaluate("gear-standard", campaign.observations()).numbers["recommended"]
    assert found["lower_bound"] < 700
    assert found["strength_50"] == pytest.approx(700, abs=5)  # It allows for a scatter that these lives lack.
    assert (len(levels), levels[1], levels[4]) == (5, f"{found['strength_50']:.0f}", "1428")


def test_the_result_page_updates_only_when_something_changed(lab, manager):
    campaign = lab.staircase("XOXO")
    url, htmx = campaign.get_absolute_url(), {"HX-Request": "true"}
    stamp = {"stamp": manager.get(url).context["stamp"]}
    assert manager.get(url, stamp, headers=htmx).status_code == 204
    run_jobs()
    assertContains(manager.get(url, stamp, headers=htmx), "Dixon–Mood")
    lab.test(campaign)
    assertContains(manager.get(url), "outdated")


def test_two_campaigns_are_compared_only_on_the_same_scale(lab, manager):
    first, second, other = lab.campaign("life"), lab.campaign("life"), lab.campaign("life", convention="maximum")
    for campaign, factor in ((first, 1), (second, 3), (other, 1)):
        for cycles in (90_000, 100_000, 115_000, 130_000):
            lab.test(campaign, cycles=factor * cycles)
    compared = manager.get("/campaigns/compare/", {"first": first.pk, "second": second.pk})
    assert {first.code, second.code} <= {
        word.strip(",:") for s in compared.context["summary"].charts[0].series for word in s.label.split()
    }
    assertContains(manager.get("/campaigns/compare/", {"first": first.pk, "second": other.pk}), "gives maximum stress")


def test_the_dashboard_says_what_waits_and_when_things_end(lab):
    """At 100 Hz a run-out of 1e7 cycles takes 1e5 s."""
    start, runout = clock.now(), timedelta(seconds=100_000)
    with clock.fixed_at(start):
        busy, idle = lab.campaign(), lab.campaign(rigs=[lab.rig(load_check_days=1)])
        run = lab.start(busy)
        glance = lab_at_a_glance()
    assert (glance.ready, glance.overdue_runs, glance.load_checks_due) == ([idle], [], [])
    assert [runs for _, runs in glance.rigs if runs] == [[(run, start + runout)]]
    with clock.fixed_at(start + timedelta(days=2)):
        later = lab_at_a_glance()
    assert (later.overdue_runs, later.load_checks_due) == ([run], list(idle.rigs.all()))


def test_a_rig_that_is_blocked_now_is_not_called_free(lab, manager):
    rig, now = lab.rig(), clock.now()
    book_rig(actor=lab.manager, rig=rig, kind="service", starts_at=now, ends_at=now + timedelta(hours=4))
    lab.campaign(rigs=[rig])
    for path in ("/", rig.get_absolute_url()):
        page = manager.get(path).text
        assert [words in page for words in ("Blocked for service", "Idle", "Free for a test")] == [True, False, False]


def test_what_a_missing_calibration_leads_to_is_told_beforehand_and_not_recorded(lab, manager):
    rig = lab.rig(calibrated=False)
    campaign = lab.campaign(rigs=[rig])
    for path in ("/", rig.get_absolute_url(), f"/campaigns/{campaign.pk}/plan/", f"/campaigns/{campaign.pk}/step/"):
        assertContains(manager.get(path), "a grave finding")
    assert lab.start(campaign).warnings == [f"No calibration is recorded for {rig}."]


def test_only_an_administrator_is_told_why_mail_fails(signed_in, monkeypatch):
    monkeypatch.setattr("campaigns.web.pages.lab.dashboard.mail_trouble", lambda: "The mail server refuses.")
    told = ["The mail server refuses." in signed_in(role).get("/").text for role in ("admin", "manager")]
    assert told == [True, False]


def test_a_plan_shows_its_due_date(lab, manager):
    campaign, day = lab.campaign(start=False), clock.today() + timedelta(days=9)
    set_deadline(actor=lab.manager, campaign=campaign, due_on=day, priority="high")
    assertContains(manager.get(f"/campaigns/{campaign.pk}/plan/"), f"{day}, with high priority")


def test_lists_are_searched_and_filtered(lab, manager):
    running, draft = lab.campaign(title="Вал насоса"), lab.campaign("life", start=False, title="Pump shaft")

    def found(**query):
        return list(manager.get("/campaigns/", query).context["page"])

    assert found(search="shaft PUMP") == found(status="draft") == found(kind="life") == [draft]
    assert found(search="вал") == [running]
    assert found(search="%") == []


QUERIES = {
    "/": 22 if connection.vendor == "sqlite" else 21,  # Only a lab on SQLite has a daily backup by default.
    "/campaigns/": 6,
    "/specimens/": 6,
    "/materials/": 4,
    "/designs/": 4,
    "/rigs/": 8,
    "/campaigns/{campaign}/tests/": 8,
    "/rigs/{rig}/results/": 11,
    "/api/v1/campaigns/": 5,
    "/api/v1/runs/": 6,
    "/api/v1/results/": 4,
}


def test_list_pages_make_a_fixed_number_of_queries(lab, manager):
    campaign = lab.staircase("X")
    lab.start(lab.staircase("X", stock=2))  # What belongs to open runs is not asked for while there is none.
    ids = {"campaign": campaign.pk, "rig": campaign.rigs.get().pk}
    for _ in range(2):
        counted = {}
        for path in QUERIES:
            with CaptureQueriesContext(connection) as queries:
                assert manager.get(path.format(**ids)).status_code == 200
            counted[path] = len(queries)
        assert counted == QUERIES
        for _ in range(3):
            lab.test(campaign)
            lab.start(lab.staircase("X", stock=2))


def test_users_text_stays_text(lab, manager):
    material = register_material(actor=lab.manager, grade=MARKUP)
    design, rig = lab.design(name=MARKUP), lab.rig(name=MARKUP)
    campaign = lab.campaign(code=MARKUP, title=MARKUP, material=material, design=design, rigs=[rig])
    run = lab.test(campaign, "invalid", reason=MARKUP, note=MARKUP).run
    run_jobs()
    pages = [record.get_absolute_url() for record in (material, design, rig, campaign, run, run.specimen)]
    pages += [f"{pages[3]}{tab}/" for tab in ("step", "plan", "tests", "plan/change")]
    for path in [*pages, "/", "/campaigns/", "/specimens/", "/specimens/labels/", "/campaigns/new/life/"]:
        response = manager.get(path)
        assertContains(response, "&lt;img src=x onerror=alert(1)&gt; Сталь")
        assertNotContains(response, "<img src=x")


@pytest.mark.django_db
def test_the_first_visit_creates_the_administrator_once():
    client, account = Client(), {"username": "head", "password": PASSWORD, "repeated": PASSWORD, "roles": ["manager"]}
    assert client.get("/", follow=True).redirect_chain[-1][0] == "/setup/"
    assertContains(client.post("/setup/", {**account, "password": "short", "repeated": "short"}), "too short")
    assertContains(client.post("/setup/", account, follow=True), "Set up your first campaign")
    assertRedirects(Client().post("/setup/", {**account, "username": "second"}), "/login/")
    assert User.objects.get().roles == ["manager", "administrator"]


@pytest.mark.django_db
def test_on_a_network_the_first_visit_needs_the_printed_code(settings):
    settings.SITE_URL = "https://lab.example"
    account = {"username": "head", "password": PASSWORD, "repeated": PASSWORD}
    assertContains(Client().post("/setup/", {**account, "code": "guess"}), "not the code")
    assert Client().post("/setup/", {**account, "code": setup_code()}).status_code == 302
    assert User.objects.count() == 1
