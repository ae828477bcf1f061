"""Each kind of trouble is on the first page of the approved report, and a clean campaign has none."""

import json
import zipfile
from datetime import timedelta

import pytest

from analysis import InputError
from campaigns.base import clock
from campaigns.evidence.archive.verification import verify_archive
from campaigns.evidence.archive.writing import evidence_archive
from campaigns.evidence.audit.verification import verify_lab
from campaigns.evidence.signoff import services as signoff
from campaigns.evidence.signoff.documents import current_report
from campaigns.evidence.signoff.findings import current_findings
from campaigns.evidence.signoff.standing import sign_off_of
from campaigns.models import Campaign, LateFinding
from campaigns.workflow.kinds import KINDS
from campaigns.workflow.queries.rigs import rig_states
from campaigns.workflow.services import campaigns, results, retests, rigs, run_corrections, run_events, specimens
from campaigns.workflow.services.orders import change_order
from campaigns.workflow.services.result_rules import Entry
from tests.support.findings import (
    HOURS,
    calibrate,
    check_load,
    finished,
    good_rig,
    issued,
    listed,
    march,
    planned,
    run_test,
)
from tests.support.lab import PASSWORD, run_jobs
from tests.support.rig_logs import confirm, drop, trends
from tests.support.signoff import approve, completed, correct, pdf_pages, seen, sign


def archived(lab, campaign, tmp_path):
    path = tmp_path / "evidence.zip"
    with evidence_archive(campaign, made_by=lab.auditor) as file:
        path.write_bytes(file.read())
    assert verify_archive(path).findings == []
    with zipfile.ZipFile(path) as archive:
        return json.loads(archive.read("findings.json")), " ".join(archive.read("README.txt").decode().split())


def test_a_clean_campaign_has_no_finding_and_no_extra_step(lab, signed_in):
    campaign = finished(lab)
    check_load(lab, campaign.rigs.get(), 50.1, march(14))
    sign(lab, campaign)
    manager = signed_in("manager")
    assert list(manager.get(f"/campaigns/{campaign.pk}/report/").context["form"].fields) == [
        "content_sha256",
        "password",
    ]
    manager.post(f"/campaigns/{campaign.pk}/report/approve/", {"content_sha256": seen(campaign), "password": PASSWORD})
    first, *_ = pdf_pages(current_report(campaign).data)
    assert "Approved by manager" in first
    assert "Findings" not in first + manager.get(campaign.get_absolute_url()).text


def test_a_load_check_that_failed_after_the_tests_is_shown_answered_signed_and_printed(lab, signed_in, tmp_path):
    campaign = finished(lab)
    check_load(lab, campaign.rigs.get(), 50, march(11, 6))
    check_load(lab, campaign.rigs.get(), 57.5, march(14))
    words = "A load check of Pulsator failed: the load was 15 % too high on 2025-03-14. That puts tests 2–4 in doubt."
    assert listed(campaign) == [(True, words)]
    sign(lab, campaign)
    manager, address = signed_in("manager"), f"/campaigns/{campaign.pk}/"
    for page in ("", "history/review/"):
        assert words in manager.get(address + page).text
    screen = manager.get(f"{address}report/")
    assert screen.text.index(words) < screen.text.index("<textarea") < screen.text.index('type="password"')

    with pytest.raises(InputError, match="Answer each grave finding"):
        approve(lab, campaign, answers={})
    field, answer = (
        next(name for name in screen.context["form"].fields if "answer" in name),
        "Lives are <b>short</b> #1.",
    )
    data = {"content_sha256": seen(campaign), "password": PASSWORD}
    assert list(manager.post(f"{address}report/approve/", data).context["form"].errors) == [field]
    manager.post(f"{address}report/approve/", data | {field: answer})

    pages = pdf_pages(current_report(campaign).data)
    assert f"Grave: {words} Effect on the result, says the approver: {answer}" in pages[0]
    assert "no deviation" not in " ".join(pages)
    stated = [{"kind": "load-check", "text": words, "grave": True, "answer": answer}]
    statement = json.loads(sign_off_of(campaign).approved.statement)
    assert (statement["version"], statement["findings"]) == (2, stated)
    data, readme = archived(lab, campaign, tmp_path)
    assert data["findings"] == stated
    assert words in readme


def test_a_failed_check_does_not_reach_past_a_calibration_or_the_next_good_check(lab):
    rig = good_rig(lab)
    check_load(lab, rig, 40, march(5)), check_load(lab, rig, 50, march(6))
    campaign = finished(lab, rig)
    calibrate(lab, rig, 15, 300)
    check_load(lab, rig, 40, march(20))
    assert listed(campaign) == []


def test_a_calibration_that_expired_during_a_run(lab):
    rig = lab.rig(name="Pulsator", calibrated=False)
    calibrate(lab, rig, -100, 13)
    campaign = planned(lab, rig)
    for day in (10, 11, 12):
        run_test(lab, campaign, day)
    run_test(lab, campaign, 13, lasting=timedelta(hours=20))
    words = "The calibration of Pulsator expired on 2025-03-13. None was in force for all or part of test 4."
    assert words in issued(lab, campaign)[0]


def test_eleven_tests_on_an_uncalibrated_rig_take_one_line(lab, signed_in):
    rig = lab.rig(name="Pulsator", calibrated=False)
    campaign = planned(lab, rig, 12)
    for day in range(10, 21):
        run_test(lab, campaign, day)
    calibrate(lab, rig, 21, 300)
    run_test(lab, campaign, 21)
    assert listed(campaign) == [(True, "No calibration of Pulsator was in force for tests 1–11.")]
    assert listed(campaign)[0][1] in issued(lab, campaign)[0]
    review = signed_in("auditor").get(f"/campaigns/{campaign.pk}/history/review/").text
    assert review.count("No calibration of Pulsator was in force.") == 1


def test_a_warning_that_differs_only_in_its_figures_takes_one_line(lab):
    pages = issued(lab, completed(lab))  # Each result came sooner than the rig could have run it.
    assert "Runout warned about tests 1–4. Of test 1, for one:" in pages[0]
    assert " ".join(pages[1:]).count("Warning") == 1


def test_late_entries_inside_a_gap_cite_no_later_certificate(lab):
    rig = lab.rig(name="Pulsator", calibrated=False)
    calibrate(lab, rig, -100, 10, certificate="OLD-1"), calibrate(lab, rig, 20, 300, certificate="NEW-2")
    campaign = planned(lab, rig)
    with clock.fixed_at(march(25)):
        for day in (10, 11, 12, 13):
            lab.log(
                lab.start(campaign, started_at=march(day)), cycles=400_000 + 9000 * day, ended_at=march(day) + HOURS
            )
    pages = issued(lab, campaign)
    assert "expired on 2025-03-10. None was in force for all or part of tests 2–4." in pages[0]
    assert "The start or end of tests 1–4 was entered late, by up to 15 d 0 h." in pages[0]
    assert ["OLD-1" in " ".join(pages), "NEW-2" in " ".join(pages)] == [True, False]


def test_a_certificate_that_is_filed_late_blocks_nothing_and_a_wrong_one_is_withdrawn(lab, signed_in):
    rig = lab.rig(name="Pulsator", calibrated=False)
    campaign, today = finished(lab, rig), clock.today()
    rigs.record_calibration(actor=lab.manager, rig=rig, calibrated_on=today, due_on=today + timedelta(9))
    late = calibrate(lab, rig, -100, 265)
    assert (rig_states([rig])[0].blockers, listed(campaign)) == ([], [])
    address = f"/api/v1/calibrations/{late.pk}/withdraw/"
    assert lab.api("manager").post(address, {"reason": " "}).status_code == 400
    assert (
        lab.api("manager").post(address, {"reason": "Another rig's."}).json()["withdrawal_reason"] == "Another rig's."
    )
    assert listed(campaign) == [(True, "No calibration of Pulsator was in force for tests 1–4.")]
    assert "Withdrawn: Another rig" in signed_in("auditor").get(rig.get_absolute_url()).text


@pytest.mark.parametrize("stations", [1, 2])
def test_runs_that_overlap_on_one_station(lab, stations):
    rig = good_rig(lab, stations=stations)
    finished(lab, rig, code="SECRET")
    campaign = planned(lab, rig)
    with clock.fixed_at(march(13, 23)):
        for start, end in ((0, 3), (3, 5), (5, 8), (7, 10)):  # The other campaign's last test ran from 8 to 11.
            run = lab.start(campaign, started_at=march(13, start))
            lab.log(run, cycles=400_000 + 9000 * start, ended_at=march(13, end))
    if stations == 2:
        assert listed(campaign) == []
    else:
        first = issued(lab, campaign)[0]
        assert "times of tests 3–4 and of another campaign's tests overlap on Pulsator, which has 1 station." in first
        assert "SECRET" not in first


def test_a_late_entry_marks_the_approved_campaign_whose_test_it_overlaps(lab):
    rig = good_rig(lab)
    approved = finished(lab, rig)  # From 8 to 11 o'clock, on the 10th to the 13th.
    issued(lab, approved)
    campaign = planned(lab, rig)

    def entered(day, start, end):
        with clock.fixed_at(march(20)):
            run = lab.start(campaign, started_at=march(day, start))
            return lab.log(run, cycles=400_000 + day, ended_at=march(day, end))

    def marks():
        return [late.text for late in current_findings(approved).late]

    before = entered(10, 4, 8)
    assert marks() == []
    entered(12, 10, 14)
    words = "The stated times of test {} and of another campaign's tests overlap on Pulsator, which has 1 station."
    assert [" ".join(text.split()) for text in marks()] == [words.format(3)]
    longer = Entry(outcome="failure", cycles=before.cycles, ended_at=march(10, 9))
    results.correct_result(actor=lab.operator, result=before, entry=longer, reason="It ran on.")
    run_corrections.correct_run(actor=lab.operator, run=before.run, started_at=march(10, 5), reason="Misread.")
    assert [" ".join(text.split()) for text in marks()] == [words.format(3), words.format(1)]
    assert verify_lab().findings == []


def test_a_load_that_was_missed_by_the_rigs_log(lab):
    campaign = planned(lab, good_rig(lab))
    for day in (10, 11, 12):
        run_test(lab, campaign, day)
    with clock.fixed_at(march(13)):
        run = lab.start(campaign)
    with clock.fixed_at(march(13) + HOURS):
        confirm(lab, drop(lab, run, trends(5000, 38, -38)))  # The setting is ±40 kN.
    pages = issued(lab, campaign)
    assert "Grave: By the rig's log, the load missed its setting in test 4, by up to 5 %." in pages[0]
    assert "From the rig's log in test 4: outcome, count, measured load, frequency. No other value" in " ".join(pages)


def test_what_happens_during_a_test_is_a_finding_only_where_it_is_trouble(lab):
    rig, other = good_rig(lab), good_rig(lab, name="Other")
    campaign, who = planned(lab, rig), {"actor": lab.operator}
    campaigns.change_plan(actor=lab.manager, campaign=campaign, rigs=[rig, other], reason="A second rig.")

    def at(day, hour, act, **values):
        with clock.fixed_at(march(day, hour)):
            return act(**values)

    def take_back(day, hour):
        run = at(day, 8, lab.start, campaign=campaign, rig=rig)
        at(day, hour, run_corrections.cancel_run, run=run, reason="Wrong bar.", **who)

    def with_pause(day, **resumed):
        run = at(day, 8, lab.start, campaign=campaign, rig=rig)
        at(day, 10, run_events.pause_run, run=run, cycles=200_000, **who)
        at(day, 12, run_events.resume_run, run=run, **resumed, **who)
        at(day, 15, lab.log, run=run, cycles=400_000 + 9000 * day)
        return run

    take_back(5, 8), with_pause(6)
    assert listed(campaign) == []
    take_back(7, 13)
    moved = with_pause(8, rig=other, counter_restarted=True)
    at(8, 16, run_corrections.correct_run, run=moved, started_at=march(8, 7), reason="Typed late.", **who)
    check_load(lab, other, 40, march(9))
    assert [words for _, words in listed(campaign)] == [
        "A load check of Other failed: the load was 20 % too low on 2025-03-09. That puts test 4 in doubt.",
        "The specimen was moved to another rig during test 4.",
        "The counter restarted during test 4, so the cycles are a sum.",
        "The start of test 4 was corrected: start from 2025-03-08 09:00 CET to 2025-03-08 08:00 CET. "
        "Reason: “Typed late.”",
        "1 start was taken back without a result, after up to 5 h 0 min. Reason: “Wrong bar.”",
    ]


def test_a_second_test_is_a_finding_only_if_the_first_was_no_run_out(lab):
    campaign = planned(lab, good_rig(lab), runout_cycles=1_000_000)
    with clock.fixed_at(march(10)):
        run = lab.start(campaign)
    with clock.fixed_at(march(11)):
        first = lab.log(run, "runout")
        again = retests.retest_run(actor=lab.operator, run=run, stress=420)
    with clock.fixed_at(march(12)):
        lab.log(again)
    assert listed(campaign) == []
    entry = Entry(outcome="suspended", cycles=800_000, reason="It had stopped.")
    results.correct_result(actor=lab.manager, result=first, entry=entry, reason="Misread counter.")
    assert listed(campaign) == [
        (
            True,
            "The result of test 1 was corrected: outcome from Run-out to Suspended; cycles from 1 000 000 to 800 000; "
            "reason from – to “It had stopped.”. Reason: “Misread counter.”",
        ),
        (False, "A specimen was used again in test 2, though its first test does not stand as a run-out."),
    ]


def test_corrections_exclusions_and_departures(lab):
    campaign = planned(lab, good_rig(lab))
    run_test(lab, campaign, 9), run_test(lab, campaign, 10, outcome="invalid")
    run_test(lab, campaign, 11, stress=401, deviation_reason="The rig drifted.")
    early = run_test(lab, campaign, 12)
    entry = Entry(outcome="invalid", cycles=early.cycles, reason="Too early.")
    results.correct_result(actor=lab.manager, result=early, entry=entry, reason="An outlier.")
    run_test(lab, campaign, 13), run_test(lab, campaign, 14)
    correct(lab, campaign, 521_000)
    excluded, now = listed(campaign)[0][1], " ".join(campaign.evaluations.latest("version").headline.split())
    assert excluded.startswith(
        "Test 4 was excluded after first counting as valid. Reasons: “Too early.”, “An outlier.”"
    )
    assert excluded.endswith(f"With it: {now}")
    expected = [
        (True, excluded),
        (False, "The result of test 1 was corrected: cycles from 520 009 to 521 000. Reason: “Misread counter.”"),
        (False, "Test 2 was excluded as invalid. Reason: “Broke in the grip.”"),
        (False, "The operator departed from the advised level in test 3. Reason: “The rig drifted.”"),
    ]
    assert listed(campaign) == expected
    first = issued(lab, campaign)[0]
    assert [words for _, words in expected if words not in first] == []


def test_a_guess_that_was_changed_after_results_is_printed_with_both_answers(lab):
    signoff.set_letterhead(actor=lab.admin, name="Fatigue Lab")
    plan = {"first": 400, "step": 20, "specimens": 15}
    campaign = lab.staircase(plan=plan)
    run_jobs()
    campaigns.change_plan(actor=lab.manager, campaign=campaign, plan=plan | {"expected_sd": 5}, reason="Hindsight.")
    first = issued(lab, campaign)[0]
    before, after = (" ".join(e.headline.split()) for e in list(campaign.evaluations.order_by("version"))[-2:])
    assert before != after
    assert f"from 20 to 5. With the first guesses: {before} With the new ones: {after}" in first
    assert "The plan was amended after the first result. Reason: “Hindsight.”" in first


def test_trouble_after_approval_waits_for_a_decision_and_leaves_the_pdf(lab, signed_in, tmp_path):
    rig, manager = good_rig(lab), lab.api("manager")
    campaign, untouched = finished(lab, rig), finished(lab, good_rig(lab, name="Other"))
    issued(lab, campaign), issued(lab, untouched)
    pdf, address = current_report(campaign).data, f"/api/v1/campaigns/{campaign.pk}/"
    calibrate(lab, rig, 30, 400, out_of_tolerance=True)
    calibrate(lab, rig, -300, -99)
    (late,) = manager.get("/api/v1/late-findings/").json()["results"]
    words = "The calibration of 2025-03-30 found Pulsator out of tolerance. That puts tests 1–4 in doubt."
    assert (late["campaign"], late["text"], late["decision"]) == (campaign.pk, words, None)
    assert words in signed_in("auditor").get(campaign.get_absolute_url()).text
    assert "Trouble was found after" in signed_in("manager").get("/").text
    assert signed_in("auditor").get("/campaigns/").text.count("Trouble found since") == 1

    assert manager.post(f"{address}report-stands/", {"findings": [late["id"] + 1], "reason": "No."}).status_code == 409
    data = {"findings": str(late["id"]), "decision": "stands", "reason": "It was 1.2 % off."}
    assert signed_in("manager").post(f"/campaigns/{campaign.pk}/report/decide/", data).status_code == 302
    assert "Trouble was found after" not in signed_in("manager").get("/").text
    assert archived(lab, campaign, tmp_path)[0]["after_approval"][0]["decision"]["reason"] == "It was 1.2 % off."

    specimens.change_material(actor=lab.manager, material=lab.material, grade="34CrNiMo6", reason="Mixed up.")
    waiting = manager.get("/api/v1/late-findings/").json()["results"]
    assert [one["campaign"] for one in waiting] == [campaign.pk, untouched.pk]
    assert "grade from “42CrMo4” to “34CrNiMo6”" in waiting[0]["text"]
    assert current_report(campaign).data == pdf
    manager.post(f"{address}revisions/", {"reason": "Another steel."})
    assert LateFinding.objects.get(pk=waiting[0]["id"]).decision.report_stands is False
    assert words in issued(lab, campaign)[0]
    assert verify_lab().findings == []
    assert signed_in("auditor").get("/history/").status_code == 200


def test_after_approval_a_failed_check_or_a_withdrawn_certificate_marks_and_a_late_one_does_not(lab):
    rig = lab.rig(name="Pulsator", calibrated=False)
    issued(lab, finished(lab, rig))
    wrong = calibrate(lab, rig, 12, 300)
    calibrate(lab, rig, 11, 300)
    assert not LateFinding.objects.exists()
    rigs.withdraw_calibration(actor=lab.manager, calibration=wrong, reason="Mistyped.")
    check_load(lab, rig, 45, march(20)), check_load(lab, rig, 46, march(21))
    assert [" ".join(late.text.split()) for late in LateFinding.objects.order_by("pk")] == [
        "The calibration of Pulsator of 2025-03-12, cited for tests 3–4, was withdrawn. Reason: “Mistyped.”",
        "A load check of Pulsator failed: the load was 10 % too low on 2025-03-20. That puts tests 2–4 in doubt.",
    ]


def test_long_answers_push_no_finding_off_the_first_page(lab):
    rigs_ = [lab.rig(name=f"Resonance pulsator {n}", calibrated=False) for n in range(3)]
    campaign = planned(lab, rigs_[0], 6)
    campaigns.change_plan(actor=lab.manager, campaign=campaign, rigs=rigs_, reason="More rigs.")
    for day in range(10, 16):
        run_test(lab, campaign, day, rig=rigs_[day % 3], stress=400 + day, deviation_reason=f"Reason {day} " * 50)
    for rig in rigs_:
        check_load(lab, rig, 40, march(20))
    correct(lab, campaign)
    found = current_findings(campaign).listed
    pages = issued(lab, campaign, answers={one.key: "Slight. " * 120 + one.key for one in found if one.grave})
    assert len(found) >= 8
    assert [words for _, words in listed(campaign) if words not in pages[0]] == []
    assert " ".join(pages).count("Slight.") == 120 * sum(one.grave for one in found)


def test_only_a_grave_finding_stands_before_the_result(lab, signed_in):
    campaign, manager = finished(lab), signed_in("manager")
    correct(lab, campaign, 380_500)
    page = manager.get(campaign.get_absolute_url()).text
    assert page.index('id="summary"') < page.index('id="findings"')
    check_load(lab, campaign.rigs.get(), 56, march(14))
    page = manager.get(campaign.get_absolute_url()).text
    assert page.index("Grave:") < page.index('id="summary"')


@pytest.mark.parametrize("change", ["requirement", "factor", "rules"])
def test_whatever_moves_the_answer_after_results_is_on_the_first_page(lab, change, monkeypatch):
    teeth = {"design": lab.design("gear_tooth"), "running_gear_factor": 0.9} if change == "factor" else {}
    campaign, asked = finished(lab, **teeth), {"actor": lab.manager, "reason": "The customer asked."}
    if change == "requirement":
        change_order(campaign=campaign, required_cycles=100_000, required_stress=400, **asked)
    elif change == "factor":
        campaigns.change_plan(campaign=campaign, running_gear_factor=1, **asked)
    else:
        monkeypatch.setattr(procedure := KINDS[campaign.kind].procedure, "version", procedure.version + 1)
        campaigns.move_to_current_rules(campaign=campaign, **asked)
    values = {
        "requirement": "Required level from – to 400 MPa; required life, cycles from – to 100 000. ",
        "factor": "Factor to running gears from 0.9 to 1. ",
    }
    assert f"after the first result. {values.get(change, '')}Reason: “The customer asked.”" in issued(lab, campaign)[0]


def test_a_pause_that_was_entered_days_later_is_a_late_entry(lab):
    campaign = planned(lab, good_rig(lab))
    with clock.fixed_at(march(10)):
        run = lab.start(campaign)
    with clock.fixed_at(march(13)):
        run_events.pause_run(actor=lab.operator, run=run, cycles=1000, at=march(10, 9))
    assert [words.partition(",")[0] for _, words in listed(campaign)] == [
        "A pause or inspection of test 1 was entered late"
    ]


def test_a_kept_haigh_diagram_tells_the_trouble_of_its_campaigns(lab, signed_in):
    rig = good_rig(lab)
    sources = [finished(lab, rig, stress_ratio=-1), finished(lab, good_rig(lab, name="Other"), stress_ratio=0)]
    query = {"campaigns": [source.pk for source in sources], "at_cycles": "200 000"}
    signed_in("manager").post("/campaigns/haigh/keep/", {"code": "HAIGH"}, query_params=query)
    kept = Campaign.objects.get(code="HAIGH")
    assert listed(kept) == []
    check_load(lab, rig, 57.5, march(14))
    entry, result = Entry(outcome="failure", cycles=455_000), sources[1].results.first()
    results.correct_result(actor=lab.manager, result=result, entry=entry, reason="Misread counter.")
    first = issued(lab, kept)[0]
    assert f"Grave: The results of {sources[1]} have changed since" in first
    assert f"Grave: Of {sources[0]}, whose results were copied: A load check of Pulsator failed" in first
