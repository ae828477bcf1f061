"""Advice, plans, planning answers and the week leave no English in another language."""

import pytest

from analysis import Observation, Outcome
from analysis.messages import translate
from analysis.planning import Aim, AssumedMaterial, Rates, Rehearsal, propose
from analysis.planning.material import WHAT_IF
from analysis.planning.rehearsal import Accuracy, Score
from analysis.procedures import PROCEDURES
from analysis.stored_messages import restore_messages, with_messages
from campaigns.base.languages import reading_in
from campaigns.calculators.planning import notches, proof, rehearsal_summary, sizes
from campaigns.workflow.kinds import KINDS
from campaigns.workflow.queries.forecasts import outlooks
from campaigns.workflow.queries.plans import condition_facts, cycle_in_words, plan_facts, plan_warnings
from tests.support.catalogues import latin_words
from tests.support.week import forecast_now

STEEL = AssumedMaterial(expected_limit=300, expected_sd=15)
NO_WORDS = {"name", "mark", "scale", "status"}


def texts(data):
    if isinstance(data, dict):
        data = [value for key, value in data.items() if key not in NO_WORDS]
    return [text for item in data for text in texts(item)] if isinstance(data, list) else [str(data or "")]


@pytest.fixture
def english_in(pseudo_locale):
    def left(value):
        with reading_in(pseudo_locale):
            shown = translate(restore_messages(with_messages({"value": value})))
        return latin_words(" ".join(texts(shown))) - {"True"}

    return left


@pytest.mark.parametrize("method", PROCEDURES)
def test_advice(method, english_in):
    plan, results, told = propose(method, STEEL, specimens=8, tensile_strength=700), [], []
    while not (advice := plan.advise(results)).complete:
        told += [advice, plan.advise([*results, Observation(300, 10, Outcome.INVALID)], [400])]
        stress = advice.stress or 500
        broke = Observation(stress, round(3e6 * (stress / 300) ** -8), Outcome.FAILURE)
        results.append(broke if stress > 300 else Observation(stress, plan.runout_cycles, Outcome.RUNOUT))
    assert english_in([*told, advice, plan.plan_warnings]) == set()


def test_planning_answers(english_in):
    answers = [
        sizes.sample_size_answer(variation=0.08),
        sizes.precision_answer(specimens=12, variation=0.08),
        notches.notches_answer(sd_lg=0.2),
        proof.proof_answer(required_cycles=1e6, assumed_sd_lg=0.2),
    ]
    score = Score(1000, 0.1, Accuracy(1, 9, 9, 0.6, (-15, 15), 0.7, 12), 15, 20, 30, 9000)
    fared = Rehearsal("MPa", 0.1, score, dict.fromkeys(WHAT_IF, score))
    outcomes = [
        rehearsal_summary.Outcome(name, propose(name, STEEL, tensile_strength=700), fared, 1e7) for name in PROCEDURES
    ]
    rehearsed = rehearsal_summary.summarise(outcomes, STEEL, Aim(probability=0.05), Rates(), 5, 0)
    assert english_in([rehearsed, *(answer.summary for answer in answers)]) == set()


def test_forms(db, english_in):
    fields = [field for kind in KINDS.values() for field in kind.form().fields.values()]
    words = [[field.label, field.help_text, [label for _, label in getattr(field, "choices", ())]] for field in fields]
    assert english_in([words, [[kind.label, kind.purpose, kind.failure_criterion] for kind in KINDS.values()]]) == set()


def test_a_plan_and_its_forecast(lab, english_in):
    campaign = lab.campaign(stock=3, design=lab.design(name="D1"), rigs=[lab.rig(name="R1")], failure_criterion="X")
    notes = outlooks(forecast_now())[campaign.pk]["notes"]
    told = [condition_facts(campaign), plan_facts(campaign), plan_warnings(campaign), cycle_in_words(campaign, 300)]
    assert notes
    assert english_in([notes, told]) == set()
