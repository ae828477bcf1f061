"""Real threads on real connections, released together."""

import threading
from concurrent.futures import ThreadPoolExecutor

import pyotp
import pytest
from django.db import connection

from analysis import InputError
from campaigns.base.errors import Conflict
from campaigns.evidence.audit.verification import verify_lab
from campaigns.models import Result, Run
from campaigns.workflow.queries.steps import next_step
from campaigns.workflow.services import recovery_codes, second_factor
from campaigns.workflow.services.campaigns import change_plan
from campaigns.workflow.services.imports import import_results
from campaigns.workflow.services.result_rules import Entry
from campaigns.workflow.services.results import correct_result
from campaigns.workflow.services.rigs import change_rig, record_load_check
from campaigns.workflow.services.runs import start_run
from campaigns.workflow.services.specimens import change_design, change_specimen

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
    specimens = [step.specimen for _, step in (*steps[:3], steps[2])]
    starts = [starter(lab, campaign, one, step.rig) for (campaign, step), one in zip(steps, specimens, strict=True)]
    assert together(*starts) == 2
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


def test_a_file_sent_three_times_at_once_is_stored_once(lab):
    campaign = lab.campaign("sn")
    data = b"stress,cycles,outcome\n400,52300,failure\n320,10000000,runout\n320,10000000,runout"
    assert together(*[lambda: import_results(actor=lab.manager, campaign=campaign, name="a.csv", data=data)] * 3) == 0
    assert Result.objects.count() == 3


def test_work_at_the_rigs_and_changes_to_the_records_it_uses_never_deadlock(lab):
    rig, design = lab.rig(stations=20), lab.design()
    first, second = (lab.campaign("sn", rigs=[rig], design=design) for _ in range(2))
    stock, change = list(design.specimens.order_by("pk")), {"actor": lab.manager, "reason": "Tidying up"}

    def tests(campaign, specimens):
        run = {"actor": lab.operator, "campaign": campaign, "rig": rig, "stress": 400, "deviation_reason": "At once"}
        return lambda: [lab.log(start_run(**run, specimen=specimen)) for specimen in specimens]

    def five_times(action):
        return lambda: [action(number) for number in range(5)]

    conflicts = together(
        tests(first, stock[:5]),
        tests(second, stock[5:10]),
        five_times(lambda n: change_rig(**change, rig=rig, name=f"Renamed {n}")),
        five_times(lambda n: change_design(**change, design=design, name=f"Renamed {n}")),
        five_times(lambda n: change_specimen(**change, specimen=stock[n], note="Measured")),
        five_times(lambda n: change_plan(**change, campaign=first, title=f"Renamed {n}", rigs=[rig])),
        five_times(lambda n: record_load_check(actor=lab.operator, rig=rig, set_load=10, measured_load=10)),
    )
    assert (conflicts, Result.objects.count()) == (0, 10)
    assert not verify_lab().findings


def test_codes_sent_at_once_get_five_guesses_and_a_recovery_code_works_once(lab):
    secret = second_factor.begin_setup(actor=lab.operator).totp_secret
    second_factor.finish_setup(actor=lab.operator, code=pyotp.TOTP(secret).now())
    paper, refusals = recovery_codes.renew(actor=lab.operator)[0], []

    def send(code):
        try:
            second_factor.confirm_code(lab.operator, code, or_recovery_code=True)
        except InputError as error:
            refusals.append(str(error))

    together(*[lambda: send("1")] * 8)
    assert sorted("Too many" in refusal for refusal in refusals) == [False] * 5 + [True] * 3
    refusals.clear()
    together(*[lambda: send(paper)] * 4)
    assert len(refusals) == 3
    assert verify_lab().intact
