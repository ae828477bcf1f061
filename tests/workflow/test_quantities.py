"""Levels as forces, moments and shear stresses."""

import dataclasses
from datetime import date

import pytest
from django.test import Client

from analysis import InputError, Observation
from analysis.parts.notch import steel_slip_layer
from campaigns.calculators.parts.notch import notch_factors
from campaigns.evaluators import Options, evaluate
from campaigns.evidence.audit.verification import verify_campaign
from campaigns.models import Campaign, Design, LateFinding
from campaigns.presentation.text import as_text
from campaigns.workflow.findings.rigs import rig_findings
from campaigns.workflow.kinds import KINDS, quantity_of
from campaigns.workflow.products.services import open_product
from campaigns.workflow.projects.comparison import ask_for_comparison
from campaigns.workflow.projects.services import assign_campaign
from campaigns.workflow.queries.comparison import compare_campaigns
from campaigns.workflow.queries.plans import notch_check, plan_warnings
from campaigns.workflow.queries.steps import next_step
from campaigns.workflow.queries.uncertainty import uncertainty_of
from campaigns.workflow.questions import GOALS, SUBJECTS, Question
from campaigns.workflow.services import rigs, specimens
from campaigns.workflow.services.campaigns import change_plan
from campaigns.workflow.services.imports import import_as_campaign
from campaigns.workflow.services.orders import change_order
from tests.support.lab import PLANS, run_jobs
from tests.support.products import REFERENCE, approved_curve, checked_batch
from tests.support.projects import some_project
from tests.support.quantities import stress_words
from tests.support.signoff import LIVES, approve, completed, pdf_text, sign
from tests.support.walking import Page

FOR_COMPONENTS = [kind for kind in KINDS.values() if "component" in kind.subjects and kind.name in PLANS]
TABLE = b"specimen,force amplitude [kN],cycles,outcome\nA,12,410000,failure\nB,12,520000,failure\nC,12,380000,failure\n"


def as_manager(lab):
    client = Client()
    client.force_login(lab.manager)
    return client


def said_on(client, *paths):
    answers = [client.get(path, follow=True) for path in paths]
    assert [answer.status_code for answer in answers] == [200] * len(paths)
    return [text for answer in answers for text in Page(answer.text).texts]


def report_of(lab, path):
    return pdf_text(lab.api("manager").get(f"/api/v1/{path}/report.pdf").getvalue())


def torsion_rig(lab):
    return lab.rig(kind="torsion", unit="Nm", capacity=400, resolution=0.01)


def twisted(lab, **values):
    return {"design": lab.design(area=None, diameter=10, loading="torsion", **values), "rigs": [torsion_rig(lab)]}


@pytest.mark.parametrize("kind", FOR_COMPONENTS, ids=lambda kind: kind.name)
def test_the_unit_changes_the_words_of_the_advice_and_no_decision(kind):
    settings = {name: value for name, value in PLANS[kind.name].items() if name in kind.procedure.__dataclass_fields__}
    plan = kind.procedure(**settings, runout_cycles=1e7 if kind.cyclic else None)
    in_force, results = dataclasses.replace(plan, unit="kN"), []
    for outcome, cycles in (("failure", 3e5), ("runout", 1e7), ("failure", 6e5)):
        usual, advice = plan.advise(results), in_force.advise(results)
        assert (advice.stress, advice.reason) == (usual.stress, usual.reason.replace("MPa", "kN"))
        assert stress_words(advice.reason, *advice.warnings, *in_force.plan_warnings) == []
        results.append(Observation(advice.stress or 300, cycles, outcome, specimen=f"S{len(results)}"))


@pytest.mark.parametrize("tests", [REFERENCE, REFERENCE[:5]], ids=["a line", "one level"])
@pytest.mark.parametrize("method", ["sn", "life", "staircase"])
def test_an_evaluation_of_forces_speaks_of_no_stress(method, tests):
    answer = evaluate(method, tests, Options(unit="kN", quantity="Force amplitude", runout_cycles=1e7))
    assert stress_words(as_text(answer.summary)) == []


@pytest.mark.parametrize(
    ("rig", "unit", "quantity"),
    [
        ({"unit": "N"}, "N", "Force amplitude"),
        ({"unit": "Nm", "kind": "plane_bending"}, "N·m", "Moment amplitude"),
        ({"unit": "Nm", "kind": "torsion"}, "N·m", "Torque amplitude"),
    ],
)
def test_a_component_needs_no_section_and_its_levels_are_in_the_unit_of_its_rig(lab, rig, unit, quantity):
    api = lab.api("manager")
    design = api.post("/api/v1/designs/", {"name": "Arm", "kind": "component"}, format="json").json()["id"]
    lab.stock(Design.objects.get(pk=design), 2)
    given = {"code": "ARM", "kind": "staircase", "design": design, "material": lab.material.pk}
    given |= {"rigs": [lab.rig(resolution=0.5, **rig).pk], "plan": {"first": 12.2, "step": 1}}
    made = api.post("/api/v1/campaigns/", given, format="json").json()
    assert made["unit"] == unit
    assert api.post(f"/api/v1/campaigns/{made['id']}/start/").status_code == 200
    step = api.get(f"/api/v1/campaigns/{made['id']}/next-step/").json()
    assert (step["stress"], step["setting"]["value"], step["setting"]["name"]) == (12, 12, quantity)
    assert step["reason"].endswith(f"12\N{NO-BREAK SPACE}{unit}.")
    assert quantity_of(Campaign.objects.get()) == quantity


def test_newtons_and_kilonewtons_convert_but_the_unit_is_never_guessed(lab):
    in_n, in_kn = lab.rig(unit="N", capacity=50_000, resolution=10), lab.rig()
    values = {"design": lab.design("component"), "plan": {"first": 12, "step": 1}, "stock": 2}
    with pytest.raises(InputError, match="The rigs are set in N and kN"):
        lab.campaign(rigs=[in_n, in_kn], **values)
    with pytest.raises(InputError, match=r"The levels are in kN, but .* is set in N·m"):
        lab.campaign(rigs=[in_kn, torsion_rig(lab)], unit="kN", **values)
    campaign = lab.campaign(rigs=[in_n, in_kn], unit="kN", **values)
    assert [next_step(campaign, rig=rig).setting.value for rig in (in_n, in_kn)] == [12_000, 12]
    with pytest.raises(InputError, match="fixed once a campaign has started"):
        change_plan(actor=lab.manager, campaign=campaign, unit="N", plan={"first": 900, "step": 50}, reason="Why not")


def test_levels_that_were_typed_in_one_unit_are_not_taken_in_another(lab):
    draft, arm = lab.campaign(start=False, stock=0, plan={"first": 30, "step": 1}), lab.design("component")
    with pytest.raises(InputError, match="given in MPa, but this design and rig take them in kN"):
        change_plan(actor=lab.manager, campaign=draft, design=arm)

    client, address = as_manager(lab), f"/campaigns/{draft.pk}/plan/change/"
    form = Page(client.get(address).text).forms[-1].values | {"design": arm.pk}
    asked_again = client.post(address, form).text
    assert "given in MPa" in asked_again
    assert "First level, kN" in asked_again
    assert client.post(address, Page(asked_again).forms[-1].values).status_code == 302
    draft.refresh_from_db()
    assert (draft.unit, draft.measure) == ("kN", "force")


def test_a_method_that_works_in_stresses_refuses_a_component(lab):
    with pytest.raises(InputError, match="has no section"):
        lab.campaign("weld", design=lab.design("component"), stock=0)


def test_a_component_is_a_reference_for_batches_and_is_compared_in_its_unit(lab):
    torsion_rig(lab)
    on = {"design": lab.design("component"), "rigs": [lab.rig(unit="N", capacity=2000, resolution=5)]}
    reference = approved_curve(lab, **on)
    product = open_product(actor=lab.manager, code="Q", reference_campaign=reference)
    batch = checked_batch(lab, product, "March")
    assert (batch.unit, batch.rigs.get()) == ("N", on["rigs"][0])
    assert stress_words(as_text(compare_campaigns(reference, batch).summary)) == []

    tabs = (
        "",
        "plan/",
        "tests/",
        "order/",
        "history/",
        "history/review/",
        "history/1/",
        "order/change/",
        "export/",
        "report/",
    )
    run = batch.runs.first()
    paths = [f"/campaigns/{reference.pk}/{tab}" for tab in tabs]
    paths += [one.get_absolute_url() for one in (product, batch, run, run.specimen, on["design"], run.rig)]
    assert stress_words(*said_on(as_manager(lab), *paths), report_of(lab, f"campaigns/{batch.pk}")) == []
    assert verify_campaign(reference).findings == []


def test_a_project_of_components_reports_in_their_unit(lab):
    project, plan = some_project(lab), {"stress": 12, "specimens": 4}
    for factor, variant in ((1, "cast"), (3, "forged")):
        campaign = completed(lab, [factor * life for life in LIVES], design=lab.design("component"), plan=plan)
        assign_campaign(actor=lab.manager, campaign=campaign, project=project, variant=variant)
    ask_for_comparison(project)
    run_jobs()
    report = report_of(lab, f"projects/{project.pk}")
    assert "12 kN" in report
    assert stress_words(report, *said_on(as_manager(lab), project.get_absolute_url())) == []


def test_a_bar_in_torsion_is_set_by_its_measured_diameter(lab):
    campaign = lab.campaign(plan={"first": 200, "step": 10}, stock=2, **twisted(lab))
    step = next_step(campaign)
    assert (quantity_of(campaign), step.setting.name) == ("Shear stress amplitude", "Torque amplitude")
    assert step.setting.value == 39.27  # By hand: 200 · π · 10³ / 16 N·mm
    specimens.change_specimen(actor=lab.manager, specimen=step.specimen, diameter=9.95, reason="Measured")
    assert next_step(campaign).setting.value == 38.68  # 39.27 · 0.995³

    lab.test(campaign)
    change_order(actor=lab.manager, campaign=campaign, load_uncertainty_percent=0.5, size_uncertainty=0.01)
    campaign.refresh_from_db()
    assert uncertainty_of(campaign).found.section == pytest.approx(3 * 0.01 / 9.95)


def test_torsion_needs_a_rig_that_twists_and_is_kept_apart_from_normal_stresses(lab):
    values = twisted(lab)
    with pytest.raises(InputError, match="cannot apply the torque"):
        lab.campaign(design=values["design"], rigs=[lab.rig(kind="rotating_bending", unit="Nm")], stock=0)
    shear = lab.campaign(plan={"first": 600, "step": 10}, stock=1, **values)
    assert "yields in shear by about 577 MPa" in plan_warnings(shear)[0]  # 1000 MPa / √3
    with pytest.raises(InputError, match="shear stress amplitude in MPa, but"):
        compare_campaigns(shear, lab.campaign(stock=1))


def test_an_imported_campaign_shows_its_rig_and_the_calibration_of_its_days(lab):
    rig = lab.rig(name="Old pulser", calibrated=False)
    for year in (2021, 2022):
        days = {"calibrated_on": date(year, 1, 1), "due_on": date(year, 12, 31)}
        rigs.record_calibration(actor=lab.manager, rig=rig, certificate=f"K-{year}", uncertainty_percent=0.4, **days)
    completed(lab)  # It gives the lab its name.
    campaign, _ = import_as_campaign(actor=lab.manager, code="OLD", method="life", name="a.csv", data=TABLE, rigs=[rig])
    run_jobs()
    assert "The days of the tests are not recorded" in report_of(lab, f"campaigns/{campaign.pk}")

    def tested(first, last):
        return change_plan(actor=lab.manager, campaign=campaign, tested_from=first, tested_until=last, reason="Known")

    with pytest.raises(InputError, match="in order"):
        tested(date(2021, 5, 2), date(2021, 5, 1))
    assert [one.kind for one in rig_findings(tested(date(2020, 12, 1), date(2021, 1, 9)))] == ["calibration"]
    campaign = tested(date(2021, 5, 3), date(2021, 5, 20))
    run_jobs()
    assert (list(rig_findings(campaign)), uncertainty_of(campaign).found.expanded) == ([], 0.004)
    report = report_of(lab, f"campaigns/{campaign.pk}")
    assert ("Old pulser" in report, "K-2021" in report, "K-2022" in report) == (True, True, False)

    sign(lab, campaign)
    approve(lab, campaign)
    days = {"calibrated_on": date(2021, 8, 1), "due_on": date(2021, 12, 31)}
    rigs.record_calibration(actor=lab.manager, rig=rig, out_of_tolerance=True, **days)
    assert LateFinding.objects.get().kind == "out-of-tolerance"


def test_the_slip_layer_of_a_steel_follows_from_its_yield_strength(lab):
    # DIN 743's support factor for the 1V bar, by hand: 1 + √0.58231 · 10^−(0.33 + 500/712) = 1.0708.
    found = notch_factors(alpha=1.9449, gradient=0.58231, yield_strength=500).numbers
    assert 1.9449 / found["siebel_stieler"] == pytest.approx(1.0708, abs=1e-4)
    assert "steel only" in found["caveats"][-1]
    with pytest.raises(InputError, match="not both"):
        notch_factors(alpha=2, gradient=0.5, yield_strength=500, slip_layer=0.01)

    steel = specimens.register_material(actor=lab.manager, grade="C45", yield_strength=500)
    one, two = (lab.design(kind, slip_layer=None) for kind in ("1v", "2v"))
    check = notch_check(Campaign(material=steel, design=one, second_design=two))
    assert check.tables[0].rows[0][2] == "1.8162"
    assert check.text[0].startswith("S_G = 0.00862 mm is estimated")

    asked = {"design": one.pk, "steel": steel.pk}
    assert lab.api("manager").post("/api/v1/parts/notch/", asked, format="json").json()["siebel_stieler"] == (
        pytest.approx(found["siebel_stieler"])
    )
    form = {"name": "Notched", "kind": "1v", "loading": "axial", "diameter": 8, "steel": steel.pk}
    assert as_manager(lab).post("/designs/new/", form).status_code == 302
    assert Design.objects.get(name="Notched").slip_layer == pytest.approx(steel_slip_layer(500), rel=1e-3)


def test_every_kind_answers_a_question_and_each_question_has_a_usual_method():
    questions = {Question.of(goal, subject) for goal in GOALS for subject in SUBJECTS}
    assert {kind.name for one in questions for kind in (one.usual, *one.alternatives)} == set(KINDS)
    assert Question.of("", "nonsense").usual.name == "staircase"
    assert Question.of("limit", "root").usual.name == "gear-standard"
    assert Question.of("limit", "weld").usual.name == "weld"
