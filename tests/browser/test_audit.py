"""An auditor's visit, and an administrator's day."""

from playwright.sync_api import expect

from campaigns.models import Result
from campaigns.workflow.services import campaigns, rigs
from tests.support.evidence import behind_the_triggers, correct, days_ago
from tests.support.lab import PASSWORD, run_jobs


def eventful_campaign(lab):
    operator = lab.person("olga", "operator", full_name="Olga Nováková")
    with days_ago(12):
        campaign = lab.campaign(code="ST-24", title="Shaft steel", rigs=[lab.rig(name="Pulsator 1")], stock=8)
    for day, outcome in enumerate(["failure", "runout", "failure", "runout"]):
        departure = {"stress": 280, "deviation_reason": "The customer asked for this level."} if day == 3 else {}
        with days_ago(11 - 2 * day):
            run = lab.start(campaign, actor=operator, **departure)
        with days_ago(9.5 - 2 * day):
            lab.log(run, outcome, actor=operator)
    with days_ago(2):
        correct(lab, campaign.results.earliest("pk"), cycles=5_000_000, reason="A digit was dropped.")
    with days_ago(1):
        plan = campaign.plan | {"specimens": 8}
        campaigns.change_plan(actor=lab.manager, campaign=campaign, plan=plan, reason="Only eight bars were made.")
    rigs.record_load_check(actor=operator, rig=run.rig, set_load=50, measured_load=51.2)
    run_jobs()
    return campaign


def test_an_auditor_reads_reviews_replays_and_finds_what_was_altered(lab, site):
    campaign, page = eventful_campaign(lab), site.sign_in("auditor")
    page.get_by_role("navigation", name="Main").get_by_role("link", name="History").click()
    page.get_by_label("Kind").select_option(label="Result corrected")
    page.get_by_role("button", name="Filter").click()
    expect(page.locator(".timeline > li")).to_have_count(1)
    expect(page.get_by_role("row", name="Cycles 500")).to_contain_text("500 0005 000 000")
    site.look("audit-filtered")

    page.get_by_role("link", name="ST-24").click()
    page.get_by_role("listitem").filter(has_text="off the advised level").get_by_text("Values").click()
    expect(page.get_by_role("row", name="Advised level")).to_contain_text("290 MPa")
    site.look("audit-timeline")
    page.get_by_role("link", name="Event 11").click()
    site.look("audit-event")
    page.get_by_role("link", name="The campaign as it stood").click()
    page.get_by_role("link", name="Earlier").click()
    expect(page.get_by_role("row", name="Corrected later")).to_contain_text("500 000")
    site.look("audit-as-it-stood")

    page.get_by_role("link", name="Needs a look").click()
    for topic in ("Corrections", "Departures from advice", "Plan amendments", "Failed load checks"):
        expect(page.get_by_role("heading", name=topic)).to_be_visible()
    site.look("audit-review")

    page.get_by_role("link", name="Replay").click()
    page.get_by_role("button", name="Replay this campaign").click()
    expect(page.get_by_text("All advice and every evaluation come out as recorded.")).to_be_visible()
    evaluation = campaign.evaluations.filter(status="done").latest("version")
    campaign.evaluations.filter(pk=evaluation.pk).update(headline="It holds 900 MPa.")
    page.get_by_role("link", name="Back to the history").click()
    page.get_by_role("button", name="Replay this campaign").click()
    expect(page.get_by_role("row", name="Its seal").first).to_be_visible()
    site.look("audit-replay")
    evaluation.save()

    page.get_by_role("link", name="Back to the history").click()
    page.get_by_role("link", name="Verify").click()
    page.get_by_role("button", name="Verify this campaign").click()
    expect(page.get_by_role("heading", name="Intact")).to_be_visible()
    site.look("audit-intact")
    with behind_the_triggers():
        Result.objects.filter(run__number=3).update(cycles=900_000)
    page.get_by_role("button", name="Verify this campaign").click()
    expect(page.get_by_role("row", name="result of test 3")).to_contain_text("but the history says 500000")
    site.look("audit-altered")


def test_an_administrator_adds_a_person_who_then_makes_a_token(lab, site):
    site.sign_in("admin")
    page = site.open("/people/")
    page.get_by_role("link", name="Add a person").click()
    page.get_by_label("User name").fill("petr")
    page.get_by_label("Full name").fill("Petr Dvořák")
    page.get_by_label("Operator").check()
    for label in ("First password", "First password again"):
        page.get_by_label(label, exact=True).fill(PASSWORD)
    site.look("people-new")
    page.get_by_role("button", name="Add").click()
    expect(page.get_by_role("row", name="Petr Dvořák")).to_contain_text("Operator")
    site.look("people")

    site.sign_in("petr")
    site.open("/account/").get_by_role("link", name="Make a token").click()
    page.get_by_label("What it is for").fill("Controller of rig 2")
    page.get_by_label("Your password").fill(PASSWORD)
    page.get_by_role("button", name="Make the token").click()
    assert page.get_by_label("Token for").input_value().startswith("runout_")
    page.get_by_role("link", name="Done").click()
    site.look("account")
    page.get_by_role("button", name="Revoke").click()
    expect(page.get_by_role("row", name="Controller of rig 2")).to_contain_text("Revoked")
