"""No page may lead an operator to set another rig's load."""

import re
from html import unescape

import pytest
from django.core.exceptions import ValidationError
from pytest_django.asserts import assertContains, assertNotContains

from campaigns.base.errors import Conflict
from campaigns.models import Run
from campaigns.workflow.inputs.fields import TimeField
from campaigns.workflow.services.measuring import measure_specimen
from campaigns.workflow.services.run_events import pause_run, resume_run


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


def test_a_screen_keeps_its_step_when_another_rig_starts_its_own(lab, operator, campaign):
    first, second = campaign.rigs.order_by("pk")
    shown = screen(operator, second)
    lab.start(campaign, rig=first)
    assert screen(operator, second, stamp=shown.context["stamp"]).status_code == 204
    press_start(operator, shown)
    assert list(Run.objects.order_by("pk").values_list("stress", "deviation_reason")) == [(400, ""), (300, "")]


def test_a_screen_says_so_when_another_rig_has_taken_its_step(lab, operator, campaign):
    first, second = campaign.rigs.order_by("pk")
    shown = screen(operator, second)
    assert screen(operator, second, stamp=shown.context["stamp"]).status_code == 204
    lab.start(campaign, rig=first, specimen=shown.context["specimen"], stress=shown.context["stress"])
    assert screen(operator, second, stamp=shown.context["stamp"]).headers["HX-Refresh"] == "true"
    assertContains(screen(operator, second), "The next step has just changed")
    refused = press_start(operator, shown)
    assertContains(refused, "No run was started")
    assert (refused.context["rig"], refused.context["setting"].value, Run.objects.count()) == (second, 40, 1)


def test_nothing_starts_from_a_setting_that_a_measurement_has_overtaken(lab, operator, campaign):
    shown = screen(operator, campaign.rigs.first())
    measure_specimen(actor=lab.manager, specimen=shown.context["specimen"], width=10, thickness=9.95)
    assertContains(press_start(operator, shown), "is now 39.80")
    assert not Run.objects.exists()


def test_a_test_starts_on_the_station_that_was_chosen_and_keeps_it_over_a_pause(lab, operator):
    rig = lab.rig(stations=3)
    campaign = lab.campaign("sn", rigs=[rig])
    first = lab.start(campaign)
    assert [tile["run"] for tile in screen(operator, rig).context["tiles"]] == [first, None, None]
    assert screen(operator, rig, station=1).context["run"] == first
    third = press_start(operator, screen(operator, rig, station=3)).context["tiles"][2]["run"]
    pause_run(actor=lab.operator, run=third, cycles=10)
    assert resume_run(actor=lab.operator, run=third).station == 3
    with pytest.raises(Conflict, match=r"Station 3 of .* is not free"):
        lab.start(campaign, station=3)


@pytest.mark.parametrize("station", ["0", "4", "x", "²", "9" * 5000])
def test_a_station_that_does_not_exist_shows_them_all(lab, operator, station):
    assert len(screen(operator, lab.rig(stations=3), station=station).context["tiles"]) == 3


def test_start_uses_a_typed_measurement_and_shows_the_new_load_first(operator, campaign):
    page = screen(operator, campaign.rigs.first())
    page.context["start"].initial |= {"width": "10", "thickness": "9,95"}
    page = press_start(operator, page)
    assertContains(page, "not started yet")
    assert (page.context["setting"].value, Run.objects.count()) == (39.8, 0)


@pytest.mark.parametrize("role", ["operator", "manager", "auditor"])
def test_no_link_on_a_screen_ends_in_a_refusal(lab, signed_in, role):
    colleague, rig, client = lab.person("night", "operator"), lab.rig(stations=3), signed_in(role)
    campaign = lab.campaign("sn", rigs=[rig])
    stopped = lab.test(campaign, "suspended", actor=colleague).run
    lab.start(campaign, actor=colleague)
    pause_run(actor=colleague, run=lab.start(campaign, actor=colleague), cycles=10)
    pages = [client.get(stopped.get_absolute_url()), *(screen(client, rig, station=n) for n in range(4))]
    links = {unescape(link) for page in pages for link in re.findall(r'<a [^>]*href="(/(?:r|spec)[^"]*)"', page.text)}
    assert len(links) > 5
    assert [link for link in links if client.get(link, follow=True).status_code != 200] == []


def test_a_time_that_never_was_is_told_from_one_that_came_twice():
    field = TimeField(label="At")
    for typed, words in (("2026-03-29T02:30", "no such time"), ("2026-10-25T02:30", "came twice")):
        with pytest.raises(ValidationError, match=words):
            field.clean(typed)
    sent = [{"at": "2026-10-25T02:30", "at_offset": offset} for offset in ("+0200", "+0100")]
    assert [field.clean(field.widget.value_from_datadict(data, {}, "at")).hour for data in sent] == [0, 1]


def test_a_free_station_promises_no_test_while_the_plan_waits(lab, operator):
    rig = lab.rig(stations=2)
    campaign = lab.campaign(rigs=[rig], stock=2)
    assertContains(screen(operator, rig), "Next test", count=2)
    lab.start(campaign)
    assertNotContains(screen(operator, rig), "Next test")
