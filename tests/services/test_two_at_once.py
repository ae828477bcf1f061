"""Real threads on real connections, released together."""

import threading
from concurrent.futures import ThreadPoolExecutor

import pytest
from django.db import connection

from campaigns.errors import Conflict
from campaigns.models import Result, Run
from campaigns.queries.steps import next_step
from campaigns.services.result_rules import Entry
from campaigns.services.results import correct_result
from campaigns.services.runs import start_run

pytestmark = pytest.mark.django_db(transaction=True)


def together(*actions):
    """The number of the actions that met a conflict."""
    gate = threading.Barrier(len(actions))

    def conflicts(action):
        try:
            gate.wait()
            action()
        except Conflict:
            return True
        finally:
            connection.close()
        return False

    with ThreadPoolExecutor(len(actions)) as pool:
        return sum(pool.map(conflicts, actions))


def starter(lab, campaign, specimen, rig):
    return lambda: start_run(actor=lab.operator, campaign=campaign, specimen=specimen, rig=rig, stress=300)


def test_of_several_starts_in_one_staircase_one_wins(lab):
    rigs = [lab.rig() for _ in range(4)]
    campaign = lab.campaign(rigs=rigs)
    specimens = campaign.design.specimens.all()[:4]
    assert together(*(starter(lab, campaign, *pair) for pair in zip(specimens, rigs, strict=True))) == 3
    assert Run.objects.count() == 1


def test_two_campaigns_never_share_a_station_or_a_specimen(lab):
    rig, design = lab.rig(), lab.design()
    on_one_rig = [lab.campaign(rigs=[rig]) for _ in range(2)]
    of_one_stock = [lab.campaign(design=design) for _ in range(2)]
    steps = [(campaign, next_step(campaign)) for campaign in on_one_rig + of_one_stock]
    assert together(*(starter(lab, campaign, step.specimen, step.rig) for campaign, step in steps)) == 2
    assert Run.objects.count() == 2


def test_simultaneous_results_move_the_staircase_once(lab):
    campaign = lab.campaign()
    run = lab.start(campaign)
    assert together(*[lambda: lab.log(run, "failure"), lambda: lab.log(run, "runout")] * 3) == 3
    assert next_step(campaign).stress == (290 if Result.objects.get().outcome == "failure" else 310)
    assert campaign.events.filter(action="result.logged").count() == 1


def test_of_simultaneous_corrections_one_wins(lab):
    result = lab.test(lab.campaign())

    def corrector(cycles):
        entry = Entry(outcome="failure", cycles=cycles)
        return lambda: correct_result(actor=lab.manager, result=result, entry=entry, reason="Misread")

    assert together(*map(corrector, (1000, 2000, 3000))) == 2
    assert Result.objects.count() == 2
