"""The methods' errors, ordered evaluations and the calculations for parts leave no English in another language."""

import json
import pickle

import numpy as np
import pytest

from analysis import InputError, NotEstimable, Observation
from analysis.errors import require_positive
from analysis.gears import GearPair
from analysis.messages import translate
from analysis.parts import Step
from analysis.plain import plain
from analysis.stored_messages import with_messages
from campaigns.base.languages import reading_in
from campaigns.calculators.parts.gear_torque import gear_torque
from campaigns.calculators.parts.locati import locati
from campaigns.calculators.parts.notch import notch_factors
from campaigns.calculators.parts.permissible import permissible_root_stress
from campaigns.calculators.parts.weakest_link import LifeSettings, read_part_table, weakest_link, weibull_classic
from campaigns.evaluators.orders.printed import chosen_sections
from campaigns.presentation import Summary
from tests.evaluators.orders.test_orders import answer, simulated
from tests.support.catalogues import latin_words

TABLE = b"A,S,x\n" + b"".join(b"10,%d,%d\n" % (300 - 5 * n, n) for n in range(25))
REQUIRED = {"required_stress": 280, "required_cycles": 1e6}
KEYS = ("name", "mark", "scale")


def two_ratios():
    random = np.random.default_rng(1)
    return [
        test
        for ratio, limit in ((-1, 300), (0, 240))
        for test in simulated([limit * f for f in (1.5, 1.3, 1.15)] * 3, random, limit=limit, stress_ratio=ratio)
    ]


def strain_tests():
    lives = np.geomspace(500, 50_000, 8)
    stresses = 900 * (2 * lives) ** -0.09
    strains = stresses / 2e5 + 0.5 * (2 * lives) ** -0.55
    return [
        Observation(stress, life * (1.1 if n % 2 else 0.9), "failure", strain_amplitude=strain)
        for n, (stress, life, strain) in enumerate(zip(stresses, lives, strains, strict=True))
    ]


ANSWERS = {
    "rule": lambda: answer(
        "sn", rule="horizon", load_uncertainty_percent=1, diameter=6, diameter_uncertainty=0.01, **REQUIRED
    ),
    "count": lambda: answer("life", by_count=True, required_stress=350, required_cycles=1e5),
    "weld": lambda: answer("weld", quantity="Stress amplitude", **REQUIRED),
    "haigh": lambda: answer("mean-stress", two_ratios(), quantity="Stress amplitude", at_cycles=2e5),
    "strain": lambda: answer("strain-life", strain_tests(), modulus=2e5),
    "notch": lambda: notch_factors(
        alpha=2, radius=1, neuber_length=0.1, smooth_limit=300, notched_limit=170, second_alpha=2.2
    ),
    "torque": lambda: gear_torque(
        GearPair(module=3, teeth=(29, 37), shifts=(0, 0.349), width=8, centre_distance=100), 800
    ),
    "permissible": lambda: permissible_root_stress(strength=900, safety_factor=1.3, exponent=8, at_cycles=1e5),
    "locati": lambda: locati([Step(200, 1e5), Step(250, 1e5), Step(300, 5e4)], exponent=8, knee_cycles=1e6),
    "life": lambda: weakest_link(
        read_part_table(TABLE), LifeSettings(steel="18g2a", at_cycles=1e5, sensitivity=0.2, stress_ratio=0.1)
    ),
    "classic": lambda: weibull_classic(read_part_table(TABLE), scale=300, shape=20, reference_area=500),
}


def texts(data):
    if isinstance(data, dict):
        data = [value for key, value in data.items() if key not in KEYS]
    return (
        [text for item in data for text in texts(item)]
        if isinstance(data, list)
        else [str(data)] * isinstance(data, str)
    )


@pytest.mark.parametrize("name", ANSWERS)
def test_a_stored_answer_is_translated_whole(name, pseudo_locale):
    stored = json.loads(json.dumps(with_messages(ANSWERS[name]().summary)))
    with reading_in(pseudo_locale):
        shown = texts(plain(translate(Summary.load(stored))))
    assert shown
    assert [text for text in shown if latin_words(text)] == []


def test_an_error_keeps_its_message_and_field_between_processes(pseudo_locale):
    with pytest.raises(InputError) as caught:
        require_positive(knee_cycles=-1.5)
    error, refusal = pickle.loads(pickle.dumps((caught.value, NotEstimable(str(caught.value)))))
    assert (str(error), error.field) == ("The knee cycles must be a number above zero, not -1.5.", "knee_cycles")
    with reading_in(pseudo_locale):
        shown = translate(str(error))
        assert translate(str(refusal)) == shown
    assert "-1,5" in shown
    assert not latin_words(shown)


def test_sections_that_a_release_stored_without_ids_are_printed_as_before(pseudo_locale):
    titles = ["Verdict: met", "Weibull line", "Horizon method, after DIN 50100", "Published method"]
    sections = Summary.load({"headline": "", "sections": [{"title": title} for title in titles]}).sections
    assert [section.title for section in chosen_sections(sections, ["horizon"])] == [titles[0], titles[2]]
    with reading_in(pseudo_locale):
        assert [translate(section.title) for section in sections] == titles
