"""Several free stations: each has its own test, whoever starts first."""

import pytest
from django.urls import reverse

from analysis import InputError
from campaigns.evidence.audit.replay import Replay, replay_campaign
from campaigns.workflow.kinds import KINDS, procedure_of
from campaigns.workflow.queries.steps import next_step
from campaigns.workflow.services.campaigns import change_plan
from campaigns.workflow.services.run_corrections import cancel_run
from campaigns.workflow.services.runs import StaleAdvice, start_run
from tests.support.lab import PLANS, run_jobs


def on_stations(kind, stations):
    return {**PLANS[kind], "stations": stations} if kind in ("staircase", "adaptive") else PLANS[kind]


def told(campaign, rig, **values):
    campaign.refresh_from_db()
    step = next_step(campaign, rig=rig, **values)
    return step.specimen, step.stress


def start(lab, campaign, rig, specimen, stress):
    return start_run(actor=lab.operator, campaign=campaign, rig=rig, specimen=specimen, stress=stress)


def replays(campaign):
    replay = Replay()
    replay_campaign(campaign.pk, replay)
    return replay.advice == campaign.runs.count() and not replay.differences


@pytest.mark.parametrize(
    ("kind", "order"),
    [
        *(("adaptive", order) for order in [(0, 2, 1), (1, 2, 0), (2, 1, 0)]),
        *((kind, (2, 0, 1)) for kind in ("staircase", "sn", "pearls")),
    ],
)
def test_each_rig_keeps_its_own_specimen_and_level_whoever_starts_first(lab, kind, order):
    rigs = [lab.rig(), lab.rig(resolution=0.5), lab.rig()]
    campaign = lab.campaign(kind, plan=on_stations(kind, 3), rigs=rigs, stock=4)
    first = [told(campaign, rig) for rig in rigs]
    assert len({specimen for specimen, _ in first}) == 3
    levels = [level for _, level in first]
    assert levels == [procedure_of(campaign).advise([], levels[:before]).stress for before in range(3)]
    assert all(level % 5 == 0 for _, level in first)  # 0.5 kN is 5 MPa.
    for turn in order:
        assert told(campaign, rigs[turn]) == first[turn]
        run = start(lab, campaign, rigs[turn], *first[turn])
        assert (run.deviation_reason, run.advice["stress"]) == ("", run.stress)
    assert replays(campaign)


def test_a_level_that_the_plan_still_needs_is_no_departure(lab):
    one, other = lab.rig(), lab.rig()
    campaign = lab.campaign("sn", plan={"levels": [320, 360, 400, 450], "counts": [1, 1, 1, 1]}, rigs=[one, other])
    run = lab.start(campaign, stress=320)
    assert (run.deviation_reason, run.advice["stress"]) == ("", 320)
    with pytest.raises(StaleAdvice, match="now 450"):
        lab.start(campaign, stress=320)
    lab.log(run)
    assert [lab.test(campaign).stress for _ in range(3)] == [450, 400, 360]
    assert replays(campaign)


def test_a_start_that_is_taken_back_is_offered_again(lab):
    rigs = [lab.rig() for _ in range(3)]
    campaign = lab.campaign(plan=on_stations("staircase", 3), rigs=rigs)
    runs = [start(lab, campaign, rig, *told(campaign, rig)) for rig in (rigs[0], rigs[2])]
    cancel_run(actor=lab.operator, run=runs[0], reason="Wrong bar")
    assert [told(campaign, rig)[1] for rig in rigs[:2]] == [300, 290]


def test_a_weak_rig_gets_a_level_that_it_bears(lab):
    weak, strong = lab.rig(capacity=41), lab.rig()
    campaign = lab.campaign("sn", rigs=[weak, strong])
    assert [told(campaign, rig)[1] for rig in (weak, strong)] == [400, 450]


def test_the_stations_of_one_rig_differ_on_the_tablet_and_in_the_api(lab, signed_in):
    rig = lab.rig(stations=4)
    campaign, api = lab.campaign(plan=on_stations("staircase", 4), rigs=[rig]), lab.api(lab.operator)
    address = f"/api/v1/campaigns/{campaign.pk}/"
    steps = [api.get(f"{address}next-step/?rig={rig.pk}&station={n}").json() for n in (1, 2, 3, 4)]
    assert [step["stress"] for step in steps] == [300, 290, 310, 320]
    for station in (3, 1, 4, 2):
        step = steps[station - 1]
        shown = signed_in(lab.operator).get(reverse("rig-screen", args=[rig.pk]), {"station": station}).context["step"]
        assert (shown.specimen.pk, shown.stress) == (step["specimen"], step["stress"])
        sent = {name: step[name] for name in ("specimen", "rig", "stress")} | {"station": station}
        answer = api.post(f"{address}runs/", sent)
        assert (answer.status_code, answer.json()["station"]) == (201, station)
        assert "out_of_turn" not in answer.json()["advice"]
    assert api.get(f"{address}next-step/").json()["status"] == "wait"


def test_campaigns_on_one_stock_are_offered_different_specimens_until_it_runs_out(lab):
    design = lab.design()
    stock = lab.stock(design, 3)
    first, second = (lab.campaign(design=design, stock=0) for _ in range(2))
    assert [next_step(campaign).specimen for campaign in (first, second)] == stock[:2]
    lab.test(first)
    assert [next_step(campaign).specimen for campaign in (first, second)] == [stock[2], stock[1]]
    lab.test(first)
    assert [next_step(campaign).specimen for campaign in (first, second)] == [stock[1], stock[1]]


def test_a_second_rig_is_warned_where_only_one_test_can_start(lab):
    one, other = lab.rig(), lab.rig()
    campaign = lab.campaign(rigs=[one, other])
    assert told(campaign, one) == told(campaign, other)
    assert not next_step(campaign, rig=one).cautions
    assert f"offered on {one} too" in next_step(campaign, rig=other).cautions[0]


def test_stations_are_checked_against_the_rigs_and_can_be_amended(lab):
    with pytest.raises(InputError, match="4 tests at once, but these rigs have 1 station"):
        lab.campaign(plan=on_stations("staircase", 4))
    campaign = lab.campaign(rigs=[lab.rig(stations=4)])

    def amend(stations):
        plan = on_stations("staircase", stations)
        return change_plan(actor=lab.manager, campaign=campaign, plan=plan, reason="The rig's other work")

    runs = [lab.start(campaign)]
    campaign = amend(4)
    runs += [lab.start(campaign) for _ in range(3)]
    campaign = amend(1)
    for run in reversed(runs):
        assert next_step(campaign).advice.status == "wait"
        lab.log(run, "failure" if run.stress > 300 else "runout")
    lab.test(campaign)
    run_jobs()
    numbers = campaign.evaluations.order_by("version").last().numbers
    caveats = " ".join(numbers["caveats"])
    assert "assume one ladder" in caveats
    assert "up-and-down rule" not in caveats + numbers["hueck"]["not_estimable"]
    assert numbers["dixon_mood"]["mean"] == 300  # The run-outs at 290 and 300 are rarer: their mean, and half a step.
    assert replays(campaign)


@pytest.mark.parametrize("kind", ["staircase", "adaptive"])
def test_the_plans_form_takes_the_stations(kind):
    for typed, planned in (("4", 4), ("", None)):
        form = KINDS[kind].form({**PLANS[kind], "spacing": "step", "stations": typed})
        assert form.is_valid(), form.errors
        assert form.plan().get("stations") == planned
