"""A plan that a manager can quote: what the rehearsal says is what the campaign and the week then hold."""

from datetime import UTC, datetime, timedelta

import pytest
from django.urls import reverse
from django.utils.html import strip_tags

from analysis.planning.material import Scenario
from campaigns.base import clock
from campaigns.models import LabRates, Study
from campaigns.workflow.queries.forecasts import outlooks
from campaigns.workflow.services.campaigns import change_plan, start_campaign
from campaigns.workflow.services.rehearsals import keep_rates, lab_rates
from campaigns.workflow.services.rigs import record_calibration
from campaigns.workflow.services.specimens import register_design, register_material
from campaigns.workflow.week.services import book_rig, set_working_hours
from tests.support.lab import run_jobs
from tests.support.planning import adopt, as_shown, ask, rehearse, rehearsed, save_campaign
from tests.support.week import forecast_now

MONDAY = datetime(2027, 3, 1, 8, tzinfo=UTC)


@pytest.fixture
def manager(lab, signed_in, settings, monkeypatch):
    """With one what-if, to be quick."""
    monkeypatch.setattr("analysis.planning.rehearsal.WHAT_IF", {"right": Scenario()})
    settings.TIME_ZONE = "UTC"
    with clock.fixed_at(MONDAY):
        yield signed_in("manager")


def leading_part(page):
    """What is seen before anything is unfolded."""
    return " ".join(strip_tags(page.text.split("<main")[1].split("<details")[0]).split())


def test_an_empty_lab_gets_one_plan_for_a_wish_in_per_cent(manager):
    study = rehearsed(manager, aim="step", expected_limit="400", within="6 %", frequency_hz="120", campaigns="200")
    [plan] = study.numbers["plans"]
    assert (plan["recommended"], study.inputs["within"]) == (True, 0.06)
    assert plan["typical"]["within"] <= 0.06
    assert plan["specimens"] > 6
    assert [fact.label for fact in study.load_summary().facts] == ["Specimens", "Days", "Cost"]
    seen = leading_part(manager.get(study.get_absolute_url()))
    assert "in 9 campaigns of 10" in seen
    assert "Bias" not in seen


def test_a_wish_that_no_plan_meets_recommends_none(manager):
    study = rehearsed(manager, aim="life", within="1")
    assert study.headline.startswith("No plan reaches an error of 1\xa0%. Life test")
    assert "Make this plan a campaign" not in manager.get(study.get_absolute_url()).text


def test_a_what_if_changes_neither_the_lab_s_rates_nor_the_next_form(manager):
    assert rehearse(manager, hours_per_day="8").status_code == 302
    assert Study.objects.get().inputs["rates"]["hours_per_day"] == 8
    assert not LabRates.objects.exists()
    assert manager.get(reverse("planning")).context["form"]["hours_per_day"].value() == "24"
    assert "a rig runs 24 hours a day" in manager.get(reverse("week")).text


def test_the_rates_have_a_page_and_the_week_shows_them(manager, signed_in):
    url = f"{reverse('planning-rates')}?next={reverse('week')}"
    assert url in manager.get(reverse("week")).text
    shown = as_shown(manager.get(url).context["form"])
    assert list(manager.post(url, shown | {"hours_per_day": "25"}).context["form"].errors) == ["hours_per_day"]
    assert manager.post(url, shown | {"hours_per_day": "16", "specimen_cost": "45"}).url == reverse("week")
    assert (lab_rates()["hours_per_day"], lab_rates()["specimen_cost"]) == (16, 45)
    week = signed_in("operator").get(reverse("week")).text
    assert ("a rig runs 16 hours a day" in week, "Change the rates" in week) == (True, False)


@pytest.mark.parametrize(("aim", "stations"), [("limit", 1), ("life", 3), ("static", 1)])
def test_the_days_are_the_week_s_for_that_plan_alone_on_that_rig(lab, manager, aim, stations):
    lab.campaign(start=False)
    rig = lab.rig(frequency_hz=3 if aim == "life" else 30, stations=stations, capacity=200)
    keep_rates(actor=lab.manager, values={"hours_per_day": 16, "handling_hours": 2})
    set_working_hours(actor=lab.manager, hours=["8-14"] * 4 + ["", "", ""], holidays=["2027-03-08 to 2027-03-12"])
    service = {"starts_at": MONDAY + timedelta(1), "ends_at": MONDAY + timedelta(3), "kind": "service"}
    book_rig(actor=lab.manager, rig=rig, **service)
    study = rehearsed(manager, aim=aim, expected_limit="400", rig=rig.pk, specimens="15")
    campaign = start_campaign(actor=lab.manager, campaign=adopt(manager, study))
    week, plan = outlooks(forecast_now())[campaign.pk], study.numbers["plans"][0]
    days = [(week[key] - MONDAY) / timedelta(1) for key in ("likely_end", "end_90")]
    quoted = [plan["calendar"][key] for key in ("days", "days_90")]
    assert quoted == pytest.approx(days, abs=1e-4)
    assert quoted[0] > plan["typical"]["rig_days"] / stations + 7  # It waits through the holidays.


def test_the_days_of_a_life_test_follow_the_guessed_material(lab, manager):
    lab.stock(lab.design())
    asked = {"aim": "life", "expected_limit": "400", "stress": "500", "slope": "5", "specimens": "12"}
    rig = lab.rig(frequency_hz=1)
    for knee in (3e5, 3e6):
        study = rehearsed(manager, knee_cycles=knee, rig=rig.pk, material=lab.material.pk, **asked)
        by_basquin = 12 * knee * (500 / 400) ** -5 / 86_400
        calendar = study.numbers["plans"][0]["calendar"]
        assert by_basquin / 1.5 < calendar["days"] < 2 * by_basquin
    campaign = adopt(manager, study)
    assert (
        "k = 5, and the knee at 3\xa0000\xa0000 cycles"
        in manager.get(reverse("campaign-plan", args=[campaign.pk])).text
    )
    assert change_plan(actor=lab.manager, campaign=campaign, title="Renamed").rehearsed == campaign.rehearsed
    assert change_plan(actor=lab.manager, campaign=campaign, design=lab.design()).rehearsed is None
    other = register_material(actor=lab.manager, grade="EN AW-6082")
    assert adopt(manager, study, material=other.pk).rehearsed is None


def test_the_days_on_a_rig_whose_calibration_lapses_say_what_they_take_for_granted(lab, manager):
    rigs, today = (lab.rig(), lab.rig(calibrated=False)), clock.today()
    record_calibration(actor=lab.manager, rig=rigs[1], calibrated_on=today, due_on=today + timedelta(1))
    studies = [rehearsed(manager, aim="static", specimens="30", rig=rig.pk) for rig in rigs]
    assert ["if that is put right" in manager.get(study.get_absolute_url()).text for study in studies] == [False, True]
    assert len({study.numbers["plans"][0]["calendar"]["days"] for study in studies}) == 1


def test_the_campaign_keeps_the_rehearsed_rig_and_notches(lab, manager):
    lab.stock(lab.design("smooth"))
    _, second = lab.rig(), lab.rig()
    study = rehearsed(manager, aim="life", expected_limit="400", rig=second.pk, notches="2")
    detour = manager.get(reverse("planning-adopt", args=[study.pk, 1]), follow=True)
    assert (detour.request["PATH_INFO"], "with 2 notches" in detour.text) == (reverse("design-new"), True)
    twin = lab.design("2v")
    campaign = adopt(manager, study)
    assert (campaign.design, list(campaign.rigs.all())) == (twin, [second])

    lab.stock(lab.design("2v"))
    chosen = rehearsed(manager, aim="life", rig=second.pk, design=twin.pk, material=lab.material.pk)
    assert (chosen.inputs["notches"], chosen.inputs["expected_limit"]) == (2, 230)  # 0.45 Rm over α
    assert adopt(manager, chosen).design == twin


@pytest.mark.parametrize(("unit", "label", "limit"), [("kN", "kN", 12.5), ("N", "N", 800), ("Nm", "N·m", 45)])
def test_a_component_is_rehearsed_and_planned_in_its_rig_s_unit(lab, manager, unit, label, limit):
    rig = lab.rig(unit=unit, capacity=5 * limit, resolution=0.1)
    lab.stock(lab.design())
    bolt = register_design(actor=lab.manager, kind="component", name="Bolt M10")
    chosen = {"rig": rig.pk, "design": "component" if unit == "N" else bolt.pk}
    form = manager.get(reverse("planning"), chosen).text
    assert (f"Expected fatigue limit, {label}" in form, "MPa" in form) == (True, False)
    study = rehearsed(manager, aim="step" if unit == "N" else "life", expected_limit=limit, **chosen)
    for url in (study.get_absolute_url(), reverse("planning-again", args=[study.pk])):
        page = manager.get(url).text
        assert (label in page, "MPa" in page) == (True, False)
    campaign = adopt(manager, study)
    assert (campaign.design, campaign.unit, list(campaign.rigs.all())) == (bolt, label, [rig])


def test_a_limit_that_was_typed_in_another_unit_is_asked_again(lab, manager):
    form = rehearse(manager, design="component", rig=lab.rig().pk, unit="MPa").context["form"]
    assert "given in MPa, but this design and rig take them in kN" in form.non_field_errors()[0]


def test_the_rig_s_capacity_and_resolution_are_part_of_the_plan(lab, manager):
    bar = lab.design()
    lab.stock(bar)
    weak, coarse = lab.rig(capacity=30), lab.rig(resolution=2.5)
    refused = rehearse(manager, expected_limit="400", design=bar.pk, rig=weak.pk).context["form"]
    assert "ends at 300\xa0MPa" in refused.errors["rig"][0]
    study = rehearsed(manager, expected_limit="400", design=bar.pk, rig=coarse.pk)
    assert [adopt(manager, study, place).procedure_settings["resolution"] for place in (1, 2)] == [25, 25]


def test_a_proof_test_holds_its_requirement_and_meets_it_if_nothing_breaks(lab, manager):
    lab.stock(lab.design())
    lab.rig()
    offers = dict(ask(manager, "proof", probability="30", assumed_sd_lg="0,2").context["offers"])
    url = next(url for label, url in offers.items() if "1\xa0500\xa0000" in label)
    forms = manager.get(url).context["forms"]
    assert (forms[1]["stress"].label, forms[1]["stress"].value()) == ("Required level, MPa", None)
    campaign = save_campaign(manager, url, stress="250")
    order = campaign.order
    assert (order.required_stress, order.required_cycles, order.assumed_sd_lg) == (250, 1e6, 0.2)
    assert (campaign.plan["stress"], campaign.runout_cycles, campaign.probability) == (250, 1.5e6, 0.3)
    campaign = start_campaign(actor=lab.manager, campaign=campaign)
    for _ in range(campaign.tests_planned):
        lab.test(campaign, "runout")
    run_jobs()
    assert campaign.evaluations.latest("version").numbers["verdict"]["finding"] == "met"


@pytest.mark.parametrize(
    ("purpose", "headline"),
    [
        ("mean", "Test 28 specimens to know the mean within ±3 %."),  # (0.08 × 1.96 / 0.03)², rounded up
        ("curve", "Test 55 specimens to know the S-N curve within ±3 %."),
        ("limit", "specimens in a staircase to know the 50 % fatigue limit within ±6 % in 9 campaigns of 10."),
    ],
)
def test_how_many_specimens_leads_with_the_count_that_was_asked_for(manager, purpose, headline):
    page = ask(manager, "sample-size", purpose=purpose, mean_error="6" if purpose == "limit" else "3")
    seen = leading_part(page)
    assert headline in seen
    assert "known reference" not in seen
    assert page.context["offers"]


@pytest.mark.parametrize(
    ("question", "field", "typed", "most"),
    [
        ("sample-size", "variation", "800", 200),
        ("sample-size", "alpha", "60", 50),
        ("proof", "confidence", "100", 100),
        ("variants", "gain", "300", 200),
    ],
)
def test_a_per_cent_field_s_error_speaks_of_per_cent(manager, question, field, typed, most):
    errors = ask(manager, question, **{field: typed}).context["form"].errors
    assert errors == {field: [f"Enter a percentage above 0 and under {most}."]}
    assert ask(manager, question, **{field: "-5"}).context["form"].errors[field] == [
        "This percentage cannot be negative."
    ]
