"""A product from its approved reference to its batches' verdicts, reports and control chart."""

import pytest
from django.test import Client
from django.urls import reverse

from analysis import InputError, NotEstimable
from analysis.messages import translate
from campaigns.base.languages import reading_in
from campaigns.evidence.archive.verification import verify_archive
from campaigns.evidence.archive.writing import evidence_archive
from campaigns.evidence.audit.replay import Replay, replay_campaign
from campaigns.evidence.audit.verification import verify_lab
from campaigns.evidence.signoff.documents import current_report
from campaigns.evidence.signoff.services import open_revision
from campaigns.models import Campaign, Rig, Specimen
from campaigns.presentation.text import as_text
from campaigns.workflow.products.queries import Batch, batches_of, control_of, waiting_batches
from campaigns.workflow.products.services import open_product, start_batch
from campaigns.workflow.queries.evaluations import evaluation_standing
from campaigns.workflow.services import campaigns, specimens
from tests.support.catalogues import latin_words
from tests.support.evidence import shared_by_tests
from tests.support.lab import Lab, run_jobs
from tests.support.products import checked_batch, median_life, some_product
from tests.support.signoff import approve, approved, completed, correct, pdf_pages, sign

pytestmark = pytest.mark.django_db


def make_lab():
    lab = Lab()
    lab.product = some_product(lab, customer="Acme", conditions="Air, 22 °C")
    lab.reference = lab.product.reference_campaign
    lab.good, lab.weak = checked_batch(lab, lab.product, "L1"), checked_batch(lab, lab.product, "L2", 1 / 3)
    return lab


@pytest.fixture(scope="module")
def lab(django_db_setup, django_db_blocker):
    with shared_by_tests(django_db_blocker, make_lab) as made:
        yield made


def pages_of(user):
    client = Client()
    client.force_login(user, backend="django.contrib.auth.backends.ModelBackend")
    return client


def test_one_click_starts_a_batch_as_the_reference_was_tested(lab):
    client, address = pages_of(lab.manager), lab.product.get_absolute_url()
    lab.rig(name="A rig that comes first by name")
    answer = client.post(address, {"batch": client.get(address).context["form"]["batch"].value()}, follow=True)
    batch = lab.product.campaigns.get(variant="3")
    assert answer.redirect_chain[-1][0] == reverse("step", args=[batch.pk])
    assert (batch.status, batch.plan, batch.customer) == ("running", {"stress": 400, "specimens": 5}, "Acme")
    assert (batch.conditions, batch.design, batch.rigs.get()) == (
        "Air, 22 °C",
        lab.reference.design,
        lab.good.rigs.get(),
    )
    assert batch.rigs.get() == lab.reference.rigs.get()
    assert Specimen.objects.filter(batch="3", state="available").count() == 5
    assert "has its check already" in client.post(address, {"batch": "3"}).text


def test_specimens_in_stock_are_used_with_their_own_heat(lab):
    heat = specimens.register_material(actor=lab.manager, grade="42CrMo4", heat="H7")
    lab.stock(lab.reference.design, 6, heat, batch="L9")
    assert waiting_batches(lab.reference) == ["L9"]
    with pytest.raises(InputError, match="another heat"):
        start_batch(actor=lab.manager, product=lab.product, batch="L9", heat="H8")
    assert start_batch(actor=lab.manager, product=lab.product, batch="L9").material == heat
    assert (Specimen.objects.filter(batch="L9").count(), waiting_batches(lab.reference)) == (6, [])
    assert start_batch(actor=lab.manager, product=lab.product, batch="L10", heat="H8").material.heat == "H8"


def test_without_a_rig_nothing_is_left_behind(lab):
    Rig.objects.update(capacity=1)
    with pytest.raises(NotEstimable, match="No rig in service"):
        start_batch(actor=lab.manager, product=lab.product, batch="L9")
    assert not Specimen.objects.filter(batch="L9")


def test_only_an_approved_curve_can_be_a_reference(lab):
    for campaign, why in ((completed(lab), "must be approved"), (lab.good, "must be approved")):
        with pytest.raises(InputError, match=why):
            open_product(actor=lab.manager, code="R", reference_campaign=campaign)
    answer = lab.api("manager").post("/api/v1/projects/", {"code": "R", "reference_campaign": approved(lab).pk}, "json")
    assert (answer.status_code, "needs an S-N curve" in answer.text) == (400, True)


def test_the_verdict_leads_the_result_and_is_replayed(lab):
    page = pages_of(lab.auditor).get(lab.weak.get_absolute_url())
    assert page.context["summary"].headline.startswith(f"The batch is weaker than the reference {lab.reference}.")
    found = lab.api("auditor").get(f"/api/v1/campaigns/{lab.weak.pk}/evaluation/").json()["numbers"]["batch"]
    assert found["life_ratio"] == pytest.approx(1 / 3, rel=0.07)
    replay_campaign(lab.weak.pk, replay := Replay())
    assert (replay.evaluations, replay.differences) == (1, [])
    assert verify_lab().intact
    Campaign.objects.filter(pk=lab.weak.pk).update(checked_against={**lab.weak.checked_against, "results": []})
    assert not verify_lab().intact


def test_a_departure_to_another_level_still_gets_a_verdict(lab):
    batch = start_batch(actor=lab.manager, product=lab.product, batch="L9")
    lab.test(batch, cycles=round(median_life(400) / 3))
    lab.log(lab.start(batch, stress=350, deviation_reason="Asked for."), cycles=round(median_life(350) / 3))
    run_jobs()
    assert evaluation_standing(batch).shown.numbers["batch"]["life_ratio"] == pytest.approx(1 / 3, rel=0.1)
    assert batches_of(lab.product)[-1].found is None
    campaigns.finish_campaign(actor=lab.manager, campaign=batch, reason="Enough.")
    assert batches_of(lab.product)[-1].found["weaker"]


def test_a_signed_batch_has_a_report_of_one_page_and_an_archive_that_verifies(lab, tmp_path):
    batch = Campaign.objects.get(pk=lab.weak.pk)
    sign(lab, batch)
    approve(lab, batch)
    (page,) = pdf_pages(current_report(batch).data)
    for words in ("The batch is weaker", "L2", f"{lab.reference}, revision 1", "Acme", "Q-02-005", "Calibration"):
        assert words in page
    (tmp_path / "evidence.zip").write_bytes(evidence_archive(batch, made_by=lab.manager).read())
    assert verify_archive(tmp_path / "evidence.zip").intact


def test_a_revised_reference_moves_no_verdict_and_starts_the_chart_anew(lab):
    reference, before = Campaign.objects.get(pk=lab.reference.pk), batches_of(lab.product)
    open_revision(actor=lab.manager, campaign=reference, reason="A count was misread.")
    with pytest.raises(InputError, match="must be approved"):
        start_batch(actor=lab.manager, product=lab.product, batch="L9")
    correct(lab, reference, 36_000)
    sign(lab, reference)
    approve(lab, reference)
    assert checked_batch(lab, lab.product, "L9").checked_against["revision"] == 2
    control = control_of(batches := batches_of(lab.product))
    assert batches[:2] == before
    assert [point["batch"] for point in control.numbers["points"]] == ["L9"]
    assert "2 batches that were checked before" in control.summary.caveats[0]


def test_the_api_lists_the_verdicts_and_starts_a_batch(lab):
    api = lab.api("manager")
    product = api.post("/api/v1/projects/", {"code": "R", "reference_campaign": lab.reference.pk}, "json").json()
    assert product["customer"] == "Acme"
    assert api.get(f"/api/v1/projects/{product['id']}/batches/").json() == {"batches": [], "control": None}
    address = f"/api/v1/projects/{lab.product.pk}/batches/"
    assert api.post(address, {"batch": "L9"}, "json").json()["status"] == "running"
    listed = api.get(address).json()
    assert [one["check"] and one["check"]["verdict"] for one in listed["batches"]] == ["not_weaker", "weaker", None]
    assert (listed["control"]["falling"], len(listed["control"]["points"])) == (None, 2)
    plain = api.post("/api/v1/projects/", {"code": "S"}, "json").json()
    assert api.post(f"/api/v1/projects/{plain['id']}/batches/", {"batch": "1"}, "json").status_code == 409


def test_the_control_chart_tells_of_a_drift_in_the_readers_language(lab, pseudo_locale):
    found = batches_of(lab.product)[0].found

    def control(*ratios):
        return control_of([Batch(n, lab.good, found | {"strength_ratio": r}) for n, r in enumerate(ratios, 1)])

    steady, drifting = control(1, 1.01, 0.99, 1, 1.01, None), control(1, 0.99, 0.97, 0.95, 0.93, 0.91)
    assert (steady.numbers["falling"], steady.summary.headline) == (False, "The batches show no downward drift.")
    assert "In 1 batch no specimen broke" in steady.summary.caveats[0]
    assert drifting.numbers["falling"]
    assert drifting.summary.headline.startswith("The strength is drifting down")
    with reading_in(pseudo_locale):
        for summary in (steady.summary, drifting.summary, evaluation_standing(lab.weak).shown.load_summary()):
            assert latin_words(as_text(translate(summary))) == set()
