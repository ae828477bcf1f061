"""A small lab, built through the services."""

from datetime import timedelta
from functools import cached_property
from itertools import count

from django.core.files.base import ContentFile
from django.test import override_settings
from rest_framework.test import APIClient

from campaigns.base import clock
from campaigns.models import Evaluation, Spectrum, Study, User
from campaigns.web.forms.lab import USUAL_TEST_PAIR
from campaigns.workflow.jobs.work import run_evaluation, run_study
from campaigns.workflow.kinds import KINDS, is_pitting
from campaigns.workflow.queries.steps import CHECKLIST, next_step
from campaigns.workflow.services import accounts, campaigns, results, rigs, runs, specimens, tokens
from campaigns.workflow.services.result_rules import Entry
from campaigns.workflow.spectra.records import register_spectrum
from tests.support.spectra import BLOCKS_CSV

PASSWORD = "a long enough phrase"
PLANS = {
    "staircase": {"first": 300, "step": 10, "specimens": 15},
    "adaptive": {"expected_limit": 300, "expected_sd": 15, "specimens": 15},
    "step": {"first": 280, "step": 20, "specimens": 4, "expected_limit": 300, "expected_sd": 15},
    "whole-curve": {"expected_limit": 300, "specimens": 12},
    "sn": {"levels": [320, 360, 400, 450], "counts": [3, 3, 3, 3]},
    "combined": {"levels": [380, 450], "counts": [3, 3], "first": 300, "step": 10, "staircase_specimens": 8},
    "pearls": {"highest": 450, "lowest": 330, "specimens": 8},
    "weld": {"highest": 250, "lowest": 120, "specimens": 10},
    "life": {"stress": 400, "specimens": 8},
    "gear-standard": {"tensile_strength": 1600},
    "gear-full": {"levels": [550, 700, 850, 1000, 1150], "counts": [15, 12, 6, 12, 15]},
    "pitting": {"levels": [1725, 1875], "counts": [3, 3], "first": 1500, "step": 50, "staircase_specimens": 8},
    "gassner": {"spectrum": "Four blocks", "levels": [450, 520, 600], "counts": [3, 3, 3]},
    "static": {"specimens": 5},
}
DESIGNS = {
    "smooth": {"area": 100},
    "1v": {"area": 100, "alpha": 1.9449, "gradient": 0.58231, "slip_layer": 0.008451},
    "2v": {"area": 100, "alpha": 1.9461, "gradient": 0.58371, "slip_layer": 0.008451},
    "gear_tooth": {"factor": 0.02, "factor_unit": "kN"},
    "component": {},
    "gear_pair": USUAL_TEST_PAIR,
}


@override_settings(JOB_LEASE=timedelta(hours=1))  # A heartbeat would wait for the test's own transaction.
def run_jobs():
    """Do the waiting jobs here and now, as a worker would."""
    for model, run in ((Evaluation, run_evaluation), (Study, run_study)):
        for pk in list(model.objects.filter(status="pending").order_by("pk").values_list("pk", flat=True)):
            run(pk)


def usual_flanks(campaign, outcome):
    """What a result of a pitting test holds besides; nothing for another kind."""
    tooth = 6 if outcome == "failure" else 0
    return {"tooth_pitting_percent": tooth, "pitting_percent": tooth / 20} if is_pitting(campaign) else {}


class Lab:
    """Has `admin`, `manager`, `operator` and `auditor`. 100 MPa is 10 kN on its bars."""

    def __init__(self):
        self._numbers = count(1)
        self.admin = accounts.create_first_administrator(username="admin", password=PASSWORD)
        self.manager, self.operator, self.auditor = (
            self.person(role, role) for role in ("manager", "operator", "auditor")
        )

    def person(self, username, *roles, full_name=""):
        return accounts.create_user(
            actor=self.admin, username=username, password=PASSWORD, roles=roles, full_name=full_name, simulated=True
        )

    def api(self, user):
        """A client with a real token of this user, or of the user with this name."""
        user = User.objects.get(username=user) if isinstance(user, str) else user
        _, secret = tokens.issue_token(actor=user, user=user, name="test")
        return APIClient(headers={"Authorization": f"Bearer {secret}"})

    @cached_property
    def material(self):
        return specimens.register_material(actor=self.manager, grade="42CrMo4", tensile_strength=1000)

    def spectrum(self, name="Four blocks", table=BLOCKS_CSV, **values):
        file = ContentFile(table, name="blocks.csv")
        known = Spectrum.objects.filter(name=name).first()
        return known or register_spectrum(actor=self.manager, name=name, file=file, **values)

    def design(self, kind="smooth", **values):
        values = {"name": f"Design {next(self._numbers)}", **DESIGNS[kind], **values}
        return specimens.register_design(actor=self.manager, kind=kind, **values)

    def rig(self, *, gear=False, calibrated=True, **values):
        usual = {"kind": "gear", "unit": "Nm", "capacity": 1500, "resolution": 1} if gear else {}
        values = {"capacity": 100, "resolution": 0.01, "frequency_hz": 100, **usual, **values}
        rig = rigs.register_rig(actor=self.manager, **{"name": f"Rig {next(self._numbers)}", **values})
        if calibrated:
            today = clock.today()
            rigs.record_calibration(actor=self.manager, rig=rig, calibrated_on=today, due_on=today + timedelta(365))
        return rig

    def stock(self, design, how_many=20, material=None, **values):
        codes = specimens.numbered_codes(f"S{next(self._numbers)}-", how_many)
        return specimens.register_specimens(
            actor=self.manager, design=design, material=material or self.material, codes=codes, **values
        )

    def campaign(self, kind="staircase", *, start=True, stock=20, **values):
        """With a design, a rig and specimens of its own, unless they are given."""
        gear = KINDS[kind].gear
        values = {"code": f"C-{next(self._numbers)}", "plan": PLANS[kind], "seed": 1, **values}
        values["material"] = values.get("material") or self.material
        values["design"] = values.get("design") or self.design("gear_pair" if gear else "smooth")
        values["rigs"] = values.get("rigs") or [self.rig(gear=gear)]
        if values["plan"].get("spectrum") == "Four blocks":
            self.spectrum()
        if stock:
            self.stock(values["design"], stock, values["material"])
        campaign = campaigns.plan_campaign(actor=self.manager, kind=kind, **values)
        return campaigns.start_campaign(actor=self.manager, campaign=campaign) if start else campaign

    def start(self, campaign, *, actor=None, **values):
        """Start the advised run."""
        actor, step = actor or self.operator, next_step(campaign)
        if step.needs_preparation:
            runs.confirm_preparation(actor=actor, campaign=campaign, rig=step.rig, items=CHECKLIST)
        values = {"specimen": step.specimen, "rig": step.rig, "stress": step.stress, **values}
        return runs.start_run(actor=actor, campaign=campaign, **values)

    def log(self, run, outcome="failure", cycles=None, *, actor=None, **values):
        if cycles is None and outcome in ("failure", "suspended") and run.stress:
            cycles = 500_000
        entry = Entry(outcome=outcome, cycles=cycles, **usual_flanks(run.campaign, outcome) | values)
        return results.log_result(actor=actor or self.operator, run=run, entry=entry)[0]

    def test(self, campaign, outcome="failure", cycles=None, **values):
        """Run the advised test to this result."""
        result = self.log(self.start(campaign, actor=values.get("actor")), outcome, cycles, **values)
        campaign.refresh_from_db()
        return result

    def staircase(self, pattern="XOXXOOXOXOOXXOX", **values):
        """A staircase with these results, X for a failure and O for a run-out; completed if there are 15."""
        campaign = self.campaign(**values)
        for number, mark in enumerate(pattern):
            self.test(campaign, *(("failure", 400_000 + 50_000 * number) if mark == "X" else ("runout",)))
        return campaign
