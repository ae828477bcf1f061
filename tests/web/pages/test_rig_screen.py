"""No page may lead an operator to set another rig's load."""

import pytest
from django.core.exceptions import ValidationError
from pytest_django.asserts import assertContains, assertNotContains

from campaigns.models import Run
from campaigns.workflow.inputs.fields import TimeField
from campaigns.workflow.services.measuring import measure_specimen


@pytest.fixture
def operator(signed_in):
    return signed_in("operator")


@pytest.fixture
def campaign(lab):
    return lab.campaign("sn", plan={"levels": [300, 400], "counts": [2, 2]}, rigs=[lab.rig(), lab.rig()])


def press_start(client, page):
    values = page.context["start"].initial
    return client.post(f"/campaigns/{page.context['campaign'].pk}/step/{page.context['query']}", values, follow=True)


def screen(client, rig, **query):
    return client.get(f"/rigs/{rig.pk}/screen/", query, headers={"HX-Request": "true"} if "stamp" in query else {})


def test_after_a_start_the_big_tile_keeps_the_load_that_was_started(operator, campaign):
    page = press_start(operator, operator.get(f"/campaigns/{campaign.pk}/step/"))
    assert (page.context["run"], page.context["setting"].value) == (Run.objects.get(), 40)
    assertNotContains(page, "30.00")
    assertContains(page, "Next test, on")


def test_a_screen_says_so_when_another_rig_has_taken_its_step(lab, operator, campaign):
    first, second = campaign.rigs.order_by("pk")
    shown = screen(operator, second)
    assert screen(operator, second, stamp=shown.context["stamp"]).status_code == 204
    lab.start(campaign, rig=first)
    assert screen(operator, second, stamp=shown.context["stamp"]).headers["HX-Refresh"] == "true"
    assertContains(screen(operator, second), "The next step has just changed")
    refused = press_start(operator, shown)
    assertContains(refused, "No run was started")
    assert (refused.context["rig"], refused.context["setting"].value, Run.objects.count()) == (second, 30, 1)


def test_nothing_starts_from_a_setting_that_a_measurement_has_overtaken(lab, operator, campaign):
    shown = screen(operator, campaign.rigs.first())
    measure_specimen(actor=lab.manager, specimen=shown.context["specimen"], width=10, thickness=9.95)
    assertContains(press_start(operator, shown), "is now 39.80")
    assert not Run.objects.exists()


def test_a_rig_of_several_stations_shows_the_newest_test_and_offers_the_free_station(lab, operator):
    rig = lab.rig(stations=3)
    campaign = lab.campaign("sn", rigs=[rig])
    first, second = lab.start(campaign), lab.start(campaign)
    assertContains(page := screen(operator, rig), "Next test, on station 3")
    assert (page.context["run"], screen(operator, rig, run=first.pk).context["run"]) == (second, first)
    assert press_start(operator, screen(operator, rig, start=1)).context["run"].station == 3


def test_a_time_that_never_was_is_told_from_one_that_came_twice():
    field = TimeField(label="At")
    for typed, words in (("2026-03-29T02:30", "no such time"), ("2026-10-25T02:30", "came twice")):
        with pytest.raises(ValidationError, match=words):
            field.clean(typed)
    sent = [{"at": "2026-10-25T02:30", "at_offset": offset} for offset in ("+0200", "+0100")]
    assert [field.clean(field.widget.value_from_datadict(data, {}, "at")).hour for data in sent] == [0, 1]
