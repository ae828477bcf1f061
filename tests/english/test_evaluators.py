"""An evaluation, stored and read again in another language, has no English left, in its words or its pictures."""

import json
from dataclasses import replace

import pytest

from analysis import Observation, Outcome
from analysis.messages import translate
from analysis.stored_messages import with_messages
from campaigns.base import charts
from campaigns.base.languages import reading_in
from campaigns.evaluators import Options, evaluate
from campaigns.evaluators.comparison.series import compare
from campaigns.evaluators.options import QUANTITIES, quantity_label, quantity_noun
from campaigns.evaluators.sn_chart import point_series, sn_chart
from campaigns.presentation import Axis, Chart, Series, Summary
from campaigns.presentation.drawing import _figure
from campaigns.presentation.text import as_text
from tests.evaluators.test_invariants import LIMIT, METHODS, campaign
from tests.support.catalogues import latin_words

SYMBOLS = {"Flim"}


def english_in(answer, language):
    summary = Summary.load(json.loads(json.dumps(with_messages(answer.summary))))
    with reading_in(language):
        texts = [as_text(summary)]
        for chart in translate(summary.all_charts):
            texts += [chart.title, chart.description, chart.x.label, chart.y.label, *(s.label for s in chart.series)]
    return latin_words(" ".join(texts)) - SYMBOLS


@pytest.mark.parametrize("method", METHODS)
def test_an_evaluation_has_no_english_left(method, pseudo_locale):
    tests = campaign(method, 0)
    untidy = [*tests, replace(tests[0], outcome=Outcome.INVALID), replace(tests[1], retested=True)]
    options = Options(runout_cycles=LIMIT, failure_mode="origin: X", running_gear_factor=0.9)
    for results in (untidy, tests[:1]):
        assert english_in(evaluate(method, results, options), pseudo_locale) == set()


@pytest.mark.parametrize("method", ["static", "life", "staircase"])
def test_a_comparison_has_no_english_left(method, pseudo_locale):
    answer = compare(campaign(method, 0), campaign(method, 1), static=method == "static")
    assert english_in(answer, pseudo_locale) == set()


def test_methods_that_refuse_alike_share_a_section_with_the_id_of_the_first():
    sections = evaluate("sn", campaign("sn", 0)[:2], Options()).summary.sections
    merged = [section for section in sections if section.title.endswith("; and other methods")]
    assert merged
    assert all(section.title.params["title"].code.split(".")[1] == section.id for section in merged)


def test_a_stored_quantity_is_translated_and_any_other_text_is_kept(pseudo_locale):
    names = [*QUANTITIES, "Maximum root stress over Y_ST"]
    assert [(quantity_label(name), quantity_noun(name)) for name in names] == [(name, name.lower()) for name in names]
    with reading_in(pseudo_locale):
        assert not latin_words(" ".join(translate([*map(quantity_label, names), *map(quantity_noun, names)])))
        assert translate(quantity_label("Bolt preload")) == "Bolt preload"


def test_a_remembered_chart_keeps_its_language_and_its_axis_of_cycles(pseudo_locale, settings, tmp_path):
    settings.DATA_FOLDER = tmp_path
    tests = [Observation(1.25, 2e4, Outcome.FAILURE), Observation(1.05, 9e4, Outcome.FAILURE, intact_cycles=8e4)]
    chart = sn_chart(point_series(tests), [], Options())
    with reading_in(pseudo_locale):
        key = charts.remember(chart)
        lines = " ".join(line for spot in charts.spots_in(key) for line in spot.lines)
    assert "1,25 MPa" in lines
    assert not latin_words(lines)
    axes = _figure(charts._remembered(key)).axes[0]  # For a reader of English, as a worker may be.
    assert "1,1" in [label.get_text() for label in axes.get_yticklabels()]
    assert "10⁵" in [label.get_text() for label in axes.get_xticklabels()]


def test_languages_share_no_picture_even_of_a_chart_without_words(pseudo_locale, settings, tmp_path):
    settings.DATA_FOLDER = tmp_path
    chart = Chart("bare", "", "", Axis("x"), Axis("y"), [Series("line", "", [0, 1], [0, 1])])
    with reading_in(pseudo_locale):
        key = charts.remember(chart)
    assert key != charts.remember(chart)
