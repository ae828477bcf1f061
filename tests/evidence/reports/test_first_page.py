"""The first page stands alone, and the report holds nothing that is meant for the lab."""

import ast
import random
import re

import pytest

from analysis.messages import Curtailed, Message, sentences, translate
from analysis.stored_messages import restore_messages, with_messages
from analysis.wording import exact
from campaigns.base.languages import reading_in
from campaigns.evidence.reports import advice
from campaigns.evidence.signoff.documents import current_report
from campaigns.evidence.signoff.standing import sign_off_of
from campaigns.web.forms.orders import OrderForm
from campaigns.workflow.services import campaigns, imports
from campaigns.workflow.services.orders import change_order
from tests.support.catalogues import latin_words, python_files
from tests.support.lab import PLANS, run_jobs
from tests.support.signoff import completed_project, pdf_pages
from tests.upgrades.every_kind import next_result

FOR_THE_LAB = re.compile(
    r"\. (Add|Test (at|more|lower|near|above|below)|Check|Amend|Consider) |rigs bear|Capacity|Load for|rounded to|"
    r"twice as wide|T_N|conformity|Runout's own"
)
EARLIER_ANSWER = re.compile("Without this:.*?With it:")
"""A rule that is ordered after the results is a finding, which quotes the answer without it."""


def finished(lab, kind, **values):
    campaign, rng = lab.campaign(kind, **values), random.Random(1)
    while campaign.is_running:
        next_result(lab, campaign, rng, untidy=False)
    run_jobs()
    return campaign


def numbers_of(campaign):
    return campaign.evaluations.latest("version").numbers


def figure(text):
    return float(re.sub(r"[^\d.]", "", text))


def test_it_gives_loading_conditions_standard_and_the_requirement_with_its_value(lab):
    conditions = {"stress_ratio": 0.1, "temperature_c": 150, "medium": "Oil", "frequency_hz": 80}
    campaign = finished(lab, "sn", standard="ISO 1099", **conditions)
    ordered = {"required_stress": 330, "required_cycles": 100_000, "also_printed": ["string-of-pearls"]}
    change_order(actor=lab.manager, campaign=campaign, reason="Ordered late.", **ordered)
    run_jobs()
    pages, numbers = pdf_pages(current_report(campaign).data), numbers_of(campaign)
    wanted = ["Stress amplitude in MPa, at R = 0.1", "150 °C", "Oil", "80 Hz", "ISO 1099", "The requirement is met."]
    wanted += ["within 100 000 cycles at a stress amplitude of 330 MPa", "Decision rule"]
    assert [words for words in wanted if words not in pages[0]] == []
    judged, design = (re.search(rf"{label} ([\d.]+) MPa", pages[0])[1] for label in ("by Lower bound", "design with"))
    assert float(judged) == pytest.approx(330 * numbers["verdict"]["margin"]["lower"], abs=0.6)
    assert float(design) == pytest.approx(numbers["recommended"]["lower_bound"], abs=0.6)
    assert pages[0].count("Value to design with") == 1
    text = " ".join(pages)
    assert FOR_THE_LAB.findall(text) == []
    assert re.search("Terms used .* Run-out The specimen reached .* The scatter of life", text)


@pytest.mark.parametrize("kind", ["staircase", "life", "static", "combined"])
def test_the_value_to_design_with_is_the_bound_of_the_headline(lab, kind):
    campaign = finished(lab, kind)
    content, numbers = sign_off_of(campaign).content, numbers_of(campaign)
    leading = numbers["strengths"][-1] if kind == "combined" else numbers["recommended"]
    assert figure(content.design.value) == pytest.approx(leading["lower_bound"], rel=0.005)
    assert content.design.value in content.result.headline
    assert content.design.note.startswith("With 90 % confidence, at most 10 % fail".replace(" %", "\xa0%"))
    assert kind in ("life", "static") or exact(leading.get("cycles", 10**7)) in content.design.note
    assert "limit_alone" not in [section.id for chapter in content.chapters for section in chapter.sections]


def test_a_median_and_an_implausible_series_give_none(lab):
    median = lab.staircase(probability=0.5)
    rows = [f"{300 + 20 * n},{100_000 * (n + 1) + 7000 * (n % 3)},failure" for n in range(8)]
    data = "\n".join(["stress,cycles,outcome", *rows]).encode()
    rising, _ = imports.import_as_campaign(actor=lab.manager, code="UP", method="sn", name="a.csv", data=data)
    run_jobs()
    contents = [sign_off_of(campaign).content for campaign in (median, rising)]
    assert [content.design.value for content in contents] == ["None", "None"]
    assert "Check for" not in contents[1].result.headline
    assert any(fact.value.endswith("R not recorded") for fact in contents[1].overview)


def test_a_bolder_rule_warns_the_manager_and_leaves_one_sentence_in_the_report(lab, signed_in):
    campaign = lab.staircase()
    address = f"/campaigns/{campaign.pk}/report/"
    run_jobs()
    assert "claims no conformity" not in signed_in("manager").get(address).text
    change_order(actor=lab.manager, campaign=campaign, rule="hueck", reason="Ordered late.")
    run_jobs()
    rule, page = numbers_of(campaign)["rule"], signed_in("manager").get(address).text
    assert rule["less_safe"]
    assert "claims no conformity" in page
    assert "The customary value is less safe" in page
    text = EARLIER_ANSWER.sub("", " ".join(pdf_pages(current_report(campaign).data)))
    own = f"{rule['runout']['lower_bound']:.0f} MPa"
    assert f"Value to design with {rule['design_value']:.0f} MPa" in text
    assert f"the same results give a lower bound of {own}" in text
    assert (text.count(own), "less safe" in text, FOR_THE_LAB.findall(text)) == (1, False, [])


def test_only_what_may_be_welded_is_offered_the_rules_for_welds_and_they_have_one_confidence(lab):
    bars, welded = lab.campaign("sn", stock=1), finished(lab, "pearls", design=lab.design("smooth"))
    assert "iiw" not in dict(OrderForm(None, bars).fields["rule"].choices)
    other = lab.design("smooth")
    other.kind, bars.design = "other", other
    assert "iiw" in dict(OrderForm(None, bars).fields["rule"].choices)

    change_order(actor=lab.manager, campaign=welded, rule="tolerance", reason="They are welds.")
    run_jobs()
    assert "tolerance" in dict(OrderForm(None, type(welded).objects.get(pk=welded.pk)).fields["rule"].choices)
    text = EARLIER_ANSWER.sub("", " ".join(pdf_pages(current_report(welded).data)))
    assert set(re.findall(r"(\d+) % confidence", text)) | set(re.findall(r"Confidence (\d+) %", text)) == {"75"}
    assert "is the stress range at which 5 % fail within 2 000 000 cycles" in text


def test_a_projects_first_page_has_each_variants_conditions_value_and_verdict(lab):
    project = completed_project(lab)
    ground, peened = project.campaigns.order_by("pk")
    campaigns.change_plan(actor=lab.manager, campaign=peened, temperature_c=150, reason="Was left out.")
    for campaign in (ground, peened):
        required = {"required_stress": 400, "required_cycles": 600_000, "reason": "Ordered late."}
        change_order(actor=lab.manager, campaign=campaign, **required)
    run_jobs()
    pages = pdf_pages(current_report(project).data)
    values = [" ".join(part.design.value.split()) for part in sign_off_of(project).content.parts]
    wanted = ["at R = −1", "peened: 150 °C", "At most 10 % break within 600 000 cycles"]
    wanted += [f"ground {values[0]} The requirement is not met. Lower bound", f"peened {values[1]} The requirement is"]
    assert [words for words in wanted if words not in pages[0]] == []
    assert " ".join(pages).count("Terms used") == 1


def test_each_code_of_advice_is_a_message_that_can_be_cut_there():
    calls = (node for file in python_files() for node in ast.walk(ast.parse(file.read_text(encoding="utf-8"))))
    made = [node for node in calls if getattr(getattr(node, "func", None), "id", "") in ("Message", "Plural")]
    templates = {node.args[0].value: node.args[1].value for node in made}
    marks = {
        **dict.fromkeys(advice.ENDS_IN_A_SENTENCE_OF_ADVICE, ". "),
        **dict.fromkeys(advice.ENDS_IN_A_CLAUSE_OF_ADVICE, ": "),
        **dict.fromkeys(advice.FOR_THE_LAB, " "),
    }
    assert [code for code, mark in marks.items() if mark not in templates.get(code, "")] == []


def test_advice_is_cut_from_a_reason_too_and_the_rest_can_be_stored_and_translated(pseudo_locale):
    reason = Message(
        "line.too_far", "The curve reaches that value only far outside the tested range. Test nearer to it."
    )
    whole = sentences(Message("weld.no_strength", "There is no characteristic strength yet. {reason}", reason=reason))
    told = restore_messages(with_messages({"text": advice.without_advice(whole)}))["text"]
    assert told == "There is no characteristic strength yet. " + Curtailed(reason, ". ")
    assert told.endswith("outside the tested range.")
    with reading_in(pseudo_locale):
        assert (latin_words(translate(told)), translate(told).count(".")) == (set(), 2)


def test_a_step_test_calls_the_steps_that_were_survived_no_run_outs(lab):
    campaign = lab.campaign("step", plan=PLANS["step"] | {"specimens": 2})
    for outcome in ("runout", "runout", "failure", "runout", "failure"):
        lab.test(campaign, outcome)
    run_jobs()
    content = sign_off_of(campaign).content
    assert "5 in all: 2 failures, 3 steps survived" in [fact.value for fact in content.overview]
    assert "in no fit" not in content.text


@pytest.mark.parametrize(("broken", "told"), [("121212", False), ("111111", True)])
def test_the_bound_of_a_whole_bar_is_printed_only_where_its_notches_prove_unequal(lab, broken, told):
    campaign = lab.campaign("life", design=lab.design("2v"), plan={"stress": 400, "specimens": 6})
    for place, notch in enumerate(broken):
        lab.test(campaign, cycles=300_000 + 40_000 * place, broken_notch=int(notch))
    run_jobs()
    text = sign_off_of(campaign).content.text
    assert ("10 % life of a bar with 2 notches" in " ".join(text.split())) == ("Lives of a bar" in text) == told
    assert "could not be compared" not in text


def test_origins_that_one_law_fits_give_no_second_value_to_design_with(lab):
    campaign = lab.campaign("life", plan={"stress": 400, "specimens": 10})
    for place in range(10):
        lab.test(campaign, cycles=round(300_000 * 1.07**place), origin=("Surface", "Pore")[place % 2])
    run_jobs()
    assert "lower_bound" in numbers_of(campaign)["causes"]["together"]
    assert "Design to all together" not in sign_off_of(campaign).content.text
