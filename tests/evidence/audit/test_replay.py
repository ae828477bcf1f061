from dataclasses import replace

import pytest

from analysis import __version__
from analysis.messages import Joined, Text
from analysis.procedures import Staircase
from campaigns.evaluators.limit import staircase
from campaigns.evidence.audit.replay import mismatches_between
from campaigns.models import Evaluation, Study
from campaigns.presentation import Answer
from campaigns.workflow.services import campaigns, imports
from campaigns.workflow.services.replay import start_replay
from tests.support.evidence import behind_the_triggers, correct, delete, events_of
from tests.support.lab import run_jobs


def replayed(lab, campaign=None):
    study = start_replay(actor=lab.auditor, campaign=campaign)
    run_jobs()
    study.refresh_from_db()
    assert study.status == "done", study.error
    return study


def differences(lab, campaign):
    numbers = replayed(lab, campaign).numbers
    assert numbers["matches"] == (not numbers["differences"])
    return {(d["item"], d["what"]): (d["recorded"], d["recomputed"]) for d in numbers["differences"]}


@pytest.fixture
def campaign(lab):
    campaign = lab.staircase("XOX", stock=8)
    run_jobs()
    return campaign


def test_advice_is_replayed_from_the_state_of_its_time(lab, campaign):
    """After the correction and the amendment, today's state would give other levels for the earlier tests."""
    correct(lab, campaign.results.earliest("pk"), "runout")
    run_jobs()
    campaigns.change_plan(actor=lab.manager, campaign=campaign, plan=campaign.plan | {"step": 20}, reason="Wider.")
    campaign.refresh_from_db()
    lab.log(lab.start(campaign, stress=333, deviation_reason="A trial."))
    lab.test(campaign, "invalid", 10, reason="The grip slipped.")
    run_jobs()
    study = replayed(lab, campaign)
    counts = [study.numbers[name] for name in ("matches", "advice", "evaluations", "skipped_evaluations")]
    assert counts == [True, 5, 3, 5]
    assert study.numbers["recorded_versions"] == [study.numbers["replayed_with"]["runout"]] == [__version__]
    assert study.headline == "All advice and every evaluation come out as recorded."


def test_the_whole_lab_with_parallel_runs_an_adaptive_plan_and_an_import(lab, campaign):
    parallel, adaptive = lab.campaign("sn", rigs=[lab.rig(stations=3)], stock=4), lab.campaign("adaptive", stock=3)
    first, _, third = (lab.start(parallel) for _ in range(3))
    lab.log(third), lab.start(parallel), lab.log(first)
    lab.test(adaptive), lab.test(adaptive, "runout")
    table = b"stress,cycles,outcome\n400,1e5,failure\n400,2e5,failure\n400,3e5,failure\n"
    imports.import_as_campaign(actor=lab.manager, code="OLD", method="life", name="old.csv", data=table)
    run_jobs()
    numbers = replayed(lab).numbers
    assert [numbers[name] for name in ("differences", "campaigns", "advice", "evaluations")] == [[], 4, 9, 4]


def test_a_release_that_advises_otherwise_is_shown_with_both_versions(lab, campaign, monkeypatch, signed_in):
    advise = Staircase.advise
    monkeypatch.setattr(Staircase, "advise", lambda self, *state: replace(advise(self, *state), stress=300))
    monkeypatch.setattr("campaigns.evidence.audit.replay_study.__version__", "9.0")
    study = replayed(lab, campaign)
    (difference,) = study.numbers["differences"]
    assert difference == {
        "campaign": campaign.code,
        "item": f"Advice for test 2 ({campaign.runs.get(number=2).specimen_code})",
        "what": "Level",
        "recorded": "290",
        "recomputed": "300",
        "recorded_version": __version__,
    }
    page = signed_in("auditor").get(study.get_absolute_url()).text
    for words in ("1 item does not come out", "Runout 9.0", f"Runout {__version__}", "another version of Runout"):
        assert words in page


def test_other_words_break_no_replay(lab, campaign, monkeypatch):
    advise, evaluate = Staircase.advise, staircase.evaluate

    def reworded(value):
        if isinstance(value, dict):
            return {name: reworded(item) for name, item in value.items()}
        return Joined(" ", [value, "Truly."]) if isinstance(value, Text) else value

    def evaluate_in_other_words(*given):
        answer = evaluate(*given)
        return Answer(reworded(answer.numbers), replace(answer.summary, headline="Other.", caveats=["One more."]))

    monkeypatch.setattr(Staircase, "advise", lambda *given: replace(advise(*given), reason="So.", warnings=("Mind.",)))
    monkeypatch.setattr(staircase, "evaluate", evaluate_in_other_words)
    numbers = replayed(lab, campaign).numbers
    assert [numbers[name] for name in ("differences", "advice", "evaluations")] == [[], 3, 1]


def test_a_refusal_or_a_choice_is_a_decision_and_its_words_are_not():
    assert not list(mismatches_between({"not_estimable": "Too few."}, {"not_estimable": "Test more."}, "N"))
    assert list(mismatches_between({"not_estimable": "Too few."}, {"strength": 300}, "N"))
    assert list(mismatches_between({"strength": 300}, {"not_estimable": "Too few."}, "N"))
    assert list(mismatches_between({"basis": "line"}, {"basis": "limit"}, "N"))


def test_each_part_of_a_stored_evaluation_is_compared(lab, campaign):
    rows = Evaluation.objects.filter(campaign=campaign, status="done")
    stored = rows.get()
    stronger = stored.numbers["recommended"] | {"strength": 900}
    forgeries = {
        "Numbers › recommended › strength": {"numbers": stored.numbers | {"recommended": stronger}},
        "Its seal": {"headline": "It holds 900 MPa."},
        "Seed": {"options": stored.options | {"seed": 2}},
        "Options › confidence": {"options": stored.options | {"confidence": 0.6}},
        "Method": {"method": "adaptive"},
        "Results used": {"result_ids": stored.result_ids[:2]},
        "Its place in the history": {"event_sequence": 99},
        "The whole of it": {"options": {"confidence": "high"}},
    }
    for what, values in forgeries.items():
        rows.update(**values)
        assert ("Evaluation 4", what) in differences(lab, campaign)
        stored.save()
    assert differences(lab, campaign) == {}


def test_a_removed_evaluation_and_a_damaged_event_are_differences(lab, campaign):
    delete(campaign.evaluations.filter(version=2))
    with behind_the_triggers():
        events_of(campaign).filter(sequence=4).update(payload="{")
    assert {"Evaluation 2", "Event 4"} <= {item for item, _ in differences(lab, campaign)}


def test_the_last_digits_of_a_number_may_differ():
    assert not list(mismatches_between({"a": [312.5, 0]}, {"a": [312.5000001, 1e-15]}, "N"))
    assert list(mismatches_between({"a": [312.5, 0]}, {"a": [312.51, 0]}, "N")) == [("N › a › 1", 312.5, 312.51)]


def test_an_auditor_starts_it_from_the_page_and_the_api_and_it_runs_in_the_background(lab, campaign, signed_in):
    auditor, length = signed_in("auditor"), campaign.events.count()
    answer = auditor.post(f"/campaigns/{campaign.pk}/history/replay/")
    study = Study.objects.get()
    assert (answer.url, study.status) == (study.get_absolute_url(), "pending")
    again = lab.api("auditor").post("/api/v1/replays/", {"campaign": campaign.pk})
    assert (again.status_code, again.json()["id"]) == (202, study.pk)
    run_jobs()
    assert "come out as recorded" in auditor.get(f"/campaigns/{campaign.pk}/history/replay/").text
    assert "come out as recorded" not in auditor.get(f"/campaigns/{lab.campaign(stock=1).pk}/history/replay/").text
    assert campaign.events.count() == length
