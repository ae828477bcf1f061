"""Another life or probability, asked on a campaign's result page."""

from dataclasses import replace

import pytest
from django.forms.models import model_to_dict

from campaigns.evaluators import Options, evaluate
from campaigns.evaluators.versions import VERSIONS
from campaigns.models import Evaluation, Event
from tests.support.lab import run_jobs


@pytest.fixture
def series(lab, client):
    client.force_login(lab.auditor)
    campaign = lab.campaign("sn")
    for scatter in (0.7, 1, 1.5, 1.2, 0.8, 1.1, 0.9, 1.3):
        run = lab.start(campaign)
        lab.log(run, "failure", round(scatter * 1e5 * (run.stress / 400) ** -8))
    run_jobs()
    campaign.refresh_from_db()
    return campaign


def stored():
    return [model_to_dict(evaluation) for evaluation in Evaluation.objects.order_by("pk")], Event.objects.count()


def test_the_answer_is_the_evaluators_own_and_nothing_is_stored(series, client):
    before, own = stored(), series.evaluations.latest("version")
    page = client.get(series.get_absolute_url(), {"at_cycles": "200 000", "probability": "1", "confidence": ""})
    options = replace(Options(**own.options), at_cycles=2e5, probability=0.01)
    assert page.context["summary"].headline == evaluate("sn", series.observations(), options).summary.headline
    assert page.context["summary"].headline != own.headline
    assert "It is not stored" in page.text
    assert "probability=1&amp;" in page.text  # A running campaign's page renews itself with the question.
    assert stored() == before


def test_an_answer_by_a_newer_version_than_the_stored_one_says_so(series, client, monkeypatch):
    assert "newer version" not in client.get(series.get_absolute_url(), {"probability": "5"}).text
    monkeypatch.setitem(VERSIONS, "sn", VERSIONS["sn"] + 1)
    assert "newer version" in client.get(series.get_absolute_url(), {"probability": "5"}).text


@pytest.mark.parametrize(
    "asked", [{"probability": "100"}, {"probability": "x"}, {"at_cycles": "-5"}, {"confidence": "20"}, {}]
)
def test_a_wrong_question_is_refused_beside_its_field_and_the_stored_answer_stays(series, client, asked):
    page = client.get(series.get_absolute_url(), {"probability": "10", "confidence": "90"} | asked)
    assert list(page.context["question"].errors) == list(asked)
    assert page.context["summary"].headline == series.evaluations.latest("version").headline
    assert "It is not stored" not in page.text
