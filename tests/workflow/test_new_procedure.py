"""A procedure that is added by the three steps of docs/architecture.md, and overrides nothing more."""

from dataclasses import dataclass

import pytest
from django.urls import reverse

from analysis.messages import Message
from analysis.planning.material import Scenario
from analysis.procedures import PROCEDURES, Advice, Procedure
from campaigns.models import Study
from campaigns.models.observing import raises_specimens
from campaigns.workflow.inputs.fields import NumberField, WholeField
from campaigns.workflow.inputs.plans import PlanForm
from campaigns.workflow.kinds import KINDS, Kind
from campaigns.workflow.queries.forecasts import outlooks
from campaigns.workflow.queries.steps import next_step
from campaigns.workflow.services.rehearsals import start_rehearsal
from tests.support.lab import PLANS, run_jobs
from tests.support.week import forecast_now


@dataclass(frozen=True, kw_only=True)
class Descent(Procedure):
    """From half above the expected limit: a tenth of that limit down for each failure, and up for each run-out."""

    method = "descent"
    label = Message("descent.label", "Descent")

    expected_limit: float
    specimens: int

    @property
    def planned(self):
        return self.specimens

    def _choose(self, observations, running):
        down = sum(1 if result.failed else -1 for result in self.counted(observations))
        return Advice(self.settable(self.expected_limit * (1.5 - down / 10)), "Go on.")


class DescentForm(PlanForm):
    expected_limit = NumberField(label="Expected fatigue limit, MPa")
    specimens = WholeField(label="Valid tests")


@pytest.fixture(autouse=True)
def _listed(monkeypatch):
    monkeypatch.setitem(PROCEDURES, "descent", Descent)
    monkeypatch.setitem(KINDS, "descent", Kind("descent", Descent.label, "A toy.", Descent, DescentForm, "sn"))
    monkeypatch.setitem(PLANS, "descent", {"expected_limit": 300, "specimens": 6})


def test_it_advises_and_is_forecast(lab):
    campaign = lab.campaign("descent")
    assert [lab.test(campaign, outcome).stress for outcome in ("failure", "failure", "runout")] == [450, 420, 390]
    assert next_step(campaign).stress == 420
    outlook = outlooks(forecast_now())[campaign.pk]
    assert outlook["verdict"] == "no_due_date"
    assert outlook["likely_end"] <= outlook["end_90"]


def test_it_is_rehearsed_and_adopted(lab, signed_in, monkeypatch):
    """With few campaigns and one what-if, to be quick."""
    monkeypatch.setattr("analysis.planning.rehearsal.WHAT_IF", {"right": Scenario()})
    monkeypatch.setattr("analysis.planning.rehearsal.FEWEST_CAMPAIGNS", 20)
    client = signed_in(lab.manager)
    assert 'value="descent"' in client.get(reverse("planning-rehearse")).content.decode()
    values = {"expected_limit": 300, "expected_sd": 15, "methods": ["descent"], "specimens": [10], "campaigns": 24}
    study = start_rehearsal(actor=lab.manager, values=values)
    run_jobs()
    [plan] = Study.objects.get(pk=study.pk).numbers["plans"]
    assert (plan["label"], plan["typical"]["specimens"]) == ("Descent, 10 specimens", 10)
    assert plan["typical"]["accuracy"]["rms_error"] < 45  # The guess itself is up to three deviations off.
    form = client.get(reverse("planning-adopt", args=[study.pk, 1]), follow=True)
    assert 'name="expected_limit" value="300"' in form.content.decode()


def test_every_kind_is_known_by_what_its_procedure_does():
    """The records know a campaign by its kind's name alone."""
    assert all(KINDS[method].procedure is procedure for method, procedure in PROCEDURES.items())
    assert all(raises_specimens(name) == kind.procedure.raises_specimens for name, kind in KINDS.items())
