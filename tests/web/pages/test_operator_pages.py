from datetime import timedelta

import pytest
from pytest_django.asserts import assertContains, assertNotContains, assertRedirects

from campaigns.base import clock
from campaigns.models import Result, Run
from campaigns.workflow.queries.steps import next_step


def step_url(campaign):
    return f"/campaigns/{campaign.pk}/step/"


def start_form(campaign, **changes):
    step = next_step(campaign)
    return {
        "specimen": step.specimen.pk,
        "rig": step.rig.pk,
        "stress": step.stress,
        "advised_stress": step.stress,
    } | changes


@pytest.fixture
def operator(signed_in):
    return signed_in("operator")


@pytest.fixture
def run(lab):
    return lab.start(lab.campaign(), started_at=clock.now() - timedelta(days=2))


def text_of(response):
    return response.content.decode().replace("\N{NO-BREAK SPACE}", " ")


def test_the_step_names_the_convention_and_the_rest_of_the_cycle(lab, operator):
    campaign = lab.campaign(plan={"first": 400, "step": 10}, convention="maximum", stress_ratio=0.1)
    page = text_of(operator.get(step_url(campaign)))
    for words in ("Maximum stress", "amplitude 180, mean 220 MPa", "40.00 kN", "Mean 22.00 kN, amplitude 18.00 kN"):
        assert words in page


@pytest.mark.parametrize("typed", ["1 250 000", "1.25e6", "1.250.000", "1,250,000", " 1250000 "])
def test_a_count_is_read_however_it_is_written_and_echoed_back(operator, run, typed):
    entry = {"outcome": "failure", "cycles": typed, "measured_stress": "312,5"}
    assert "broke at 1 250 000 cycles" in text_of(operator.post(run.get_absolute_url(), entry, follow=True))
    assert (Result.objects.get().cycles, Result.objects.get().measured_stress) == (1_250_000, 312.5)
    assert text_of(operator.get("/echo/", {"whole": 1, "text": typed})) == "Read as 1 250 000 (1.25 million)"


@pytest.mark.parametrize("typed", ["1.250", "12x", "-4", "", "2.5"])
def test_a_bad_count_keeps_what_was_typed_and_stores_nothing(operator, run, typed):
    response = operator.post(run.get_absolute_url(), {"outcome": "failure", "cycles": typed, "note": "Loud bang"})
    assert list(response.context["form"].errors) == ["cycles"]
    assertContains(response, 'id="id_cycles_error"')
    assertContains(response, 'value="Loud bang"')
    assert not Result.objects.exists()


def test_a_doubtful_entry_is_saved_only_when_those_very_values_are_confirmed(operator, run):
    entry = {"outcome": "failure", "cycles": "90 000 000"}
    asked = operator.post(run.get_absolute_url(), entry)
    assertContains(asked, "Is this right?")
    entry["confirm"] = asked.context["confirm"]
    assertContains(operator.post(run.get_absolute_url(), {**entry, "cycles": "99 000 000"}), "Is this right?")
    assert not Result.objects.exists()
    assertRedirects(operator.post(run.get_absolute_url(), entry), step_url(run.campaign))
    assert Result.objects.get().cycles == 90_000_000


def test_a_second_tab_gets_the_conflict_and_sees_what_it_had_typed(lab, operator, run):
    lab.log(run, "runout")
    page = text_of(operator.post(run.get_absolute_url(), {"outcome": "failure", "cycles": "777000"}))
    assert "has a result already" in page
    assert "777000" in page
    assert next_step(run.campaign).stress == 310


def test_a_start_from_an_old_tab_is_refused_with_the_new_advice(lab, operator):
    campaign = lab.campaign()
    old = start_form(campaign)
    lab.test(campaign)
    page = text_of(operator.post(step_url(campaign), old, follow=True))
    assert "No run was started. The advice is now 290 MPa" in page
    assert Run.objects.count() == 1


def test_a_departure_shows_its_setting_first_and_needs_a_reason(lab, operator):
    campaign = lab.campaign()
    url = f"{step_url(campaign)}?stress=312,5"
    assert "31.25 kN" in text_of(operator.get(url))
    refused = operator.post(url, start_form(campaign, stress=312.5))
    assertContains(refused, 'id="id_deviation_reason_error"')
    operator.post(url, start_form(campaign, stress=312.5, deviation_reason="Customer's wish"))
    assert (Run.objects.get().stress, Run.objects.get().deviation_reason) == (312.5, "Customer's wish")


def test_a_correction_starts_from_the_entry_and_keeps_both(lab, operator, run):
    old = lab.log(run, cycles=125_000, note="Ran hot")
    url = f"/results/{old.pk}/correct/"
    assertContains(operator.get(url), 'value="125 000"')
    entry = {"outcome": "failure", "cycles": "1250000", "note": "Ran hot", "correction_reason": "A zero was missing"}
    page = text_of(operator.post(url, entry, follow=True))
    for words in ("1 250 000", "125 000", "Superseded", "A zero was missing"):
        assert words in page


def test_labels_open_the_current_step(lab, operator):
    campaign = lab.campaign()
    specimen, rig = campaign.design.specimens.last(), campaign.rigs.get()
    labels = [f"/specimens/{specimen.pk}/step/", f"/rigs/{rig.pk}/step/"]
    assert operator.get(labels[0], follow=True).context["specimen"] == specimen
    assertRedirects(operator.get(labels[1]), f"/rigs/{rig.pk}/screen/")
    run = lab.start(campaign, specimen=specimen)
    for label in labels:
        assert operator.get(label, follow=True).context["run"] == run
    assertContains(operator.get("/specimens/labels/"), "data:image/svg+xml", count=20)


def test_a_logged_result_offers_its_photo_and_its_correction(operator, run):
    page = operator.post(run.get_absolute_url(), {"outcome": "invalid", "reason": "<b>Grip</b>"}, follow=True)
    assertContains(page, f'href="/runs/{run.pk}/attach/"')
    assertContains(page, f'href="/results/{Result.objects.get().pk}/correct/"')
    assertContains(page, "is invalid (&lt;b&gt;Grip&lt;/b&gt;)")


def test_the_first_page_leads_an_operator_to_a_running_test(operator, signed_in, run):
    assertContains(operator.get("/"), "Log the result")
    assertNotContains(signed_in("auditor").get("/"), "Log the result")


@pytest.mark.parametrize(
    ("referer", "onward"),
    [("http://testserver/campaigns/1/step/",) * 2, ("https://example.org/", "/campaigns/1/prepare/")],
)
def test_after_a_sign_out_the_way_leads_back_to_the_form_and_never_off_the_site(lab, client, referer, onward):
    page = client.post("/campaigns/1/prepare/", headers={"Referer": referer}, follow=True)
    assert page.context["next"] == onward
    assert ("not saved yet" in text_of(page)) == (referer == onward)


def test_while_every_rig_is_taken_only_the_running_settings_are_shown(lab, operator):
    rigs = [lab.rig(name="Left"), lab.rig(name="Right")]
    campaign = lab.campaign("sn", plan={"levels": [300, 350, 400], "counts": [2, 2, 2]}, rigs=rigs)
    lab.start(campaign)
    lab.start(campaign)
    page = text_of(operator.get(step_url(campaign)))
    assert ("40.00 kN" in page, "35.00 kN" in page, "30.00 kN" in page) == (True, True, False)
    assert "No further test can start now" in page
