from datetime import UTC, date, datetime, timedelta

from django.core.files.base import ContentFile

from campaigns.base import clock
from campaigns.evidence.audit.names import Renamings
from campaigns.evidence.audit.review import topics_of
from campaigns.workflow.services import accounts, attachments, campaigns, rigs
from tests.support.evidence import correct, days_ago
from tests.support.findings import calibrate
from tests.support.lab import PASSWORD
from tests.support.rig_logs import confirm, drop, trends


def review(campaign=None):
    found = {name: list(t.items(list(t.rows(campaign)), Renamings())) for name, t in topics_of(campaign).items()}
    return {name: [item.what.replace("\xa0", " ") for item in items] for name, items in found.items() if items}


def quiet_test(lab, campaign, **values):
    """One that took long enough for its cycles, so that it draws no warning."""
    with clock.fixed_at(clock.now() - timedelta(hours=5)):
        run = lab.start(campaign, **values)
    return lab.log(run)


def test_plain_work_needs_no_look(lab, signed_in):
    quiet_test(lab, lab.campaign())
    assert review() == {}
    assert "Nothing needs a look" in signed_in("auditor").get("/history/review/").text


def test_each_case_is_listed_for_its_campaign_and_for_the_lab(lab, signed_in):
    campaign, other = lab.campaign(), lab.campaign()
    correct(lab, quiet_test(lab, campaign), "invalid", cycles=500_000, why="A forging lap.")
    quiet_test(lab, campaign, stress=350, deviation_reason="A trial.")
    campaigns.change_plan(actor=lab.manager, campaign=campaign, runout_cycles=5_000_000, reason="Time is short.")
    file = attachments.add_attachment(actor=lab.operator, campaign=campaign, file=ContentFile(b"x", "log.txt"))
    attachments.withdraw_attachment(actor=lab.operator, attachment=file, reason="Wrong rig.")
    accounts.reset_password(actor=lab.admin, user=lab.operator, password=PASSWORD)
    expected = {
        "corrections": ["Failure after 500 000 cycles at 300 MPa → Invalid after 500 000 cycles at 300 MPa"],
        "exclusions": ["Invalid after 500 000 cycles at 300 MPa, first entered as failure"],
        "departures": ["Tested at 350 MPa; the advice was 300 MPa"],
        "amendments": ["Run-out limit, cycles: 10 000 000 → 5 000 000"],
        "withdrawals": ["File withdrawn: log.txt"],
    }
    assert review(campaign) == expected
    assert review() == expected | {"password-resets": ["Password reset: operator"]}
    assert review(other) == {}
    accounts.change_user(actor=lab.admin, user=lab.operator, username="renamed")
    page = signed_in("auditor").get(f"/campaigns/{campaign.pk}/history/review/", {"topic": "departures"}).text
    assert [words in page for words in ("A trial.", "<br>operator<", "A forging lap.")] == [True, True, False]
    topics = lab.api("auditor").get("/api/v1/review/", {"campaign": campaign.pk}).json()["topics"]
    assert {topic["name"] for topic in topics if topic["count"] == len(topic["items"]) == 1} == set(expected)


def test_a_load_that_the_log_shows_missed_needs_a_look(lab):
    campaign = lab.campaign("life")
    for held in (40, 37):
        confirm(lab, drop(lab, lab.start(campaign), trends(int(100 * held), held, -held)))
    [doubt] = review(campaign)["rig-logs"]
    assert "7.5 % off the setting" in doubt


def test_an_entry_is_late_after_24_hours_also_across_the_clock_change(lab):
    entered = datetime(2026, 3, 29, 12, tzinfo=UTC)
    with clock.fixed_at(entered):
        campaign = lab.campaign()
        calibrate(lab, campaign.rigs.get(), 1, 1000)
        for late in (timedelta(hours=24), timedelta(hours=24, minutes=1)):
            run = lab.start(campaign, started_at=entered - late)
            lab.log(run, cycles=1000, ended_at=entered - late)
    assert review(campaign) == {
        "late-results": ["Ended 2026-03-28 12:59 CET, and was entered 24 h 1 min later"],
        "late-starts": ["Started 2026-03-28 12:59 CET, and was entered 24 h 1 min later"],
    }


def test_a_rig_without_calibration_and_one_that_fell_due_during_the_test(lab):
    quiet_test(lab, lab.campaign(rigs=[lab.rig(name="Bare", calibrated=False)]))
    rig = lab.rig(calibrated=False, stations=2)
    with clock.fixed_at(datetime(2025, 6, 29, tzinfo=UTC)):
        rigs.record_calibration(actor=lab.manager, rig=rig, calibrated_on=date(2024, 7, 1), due_on=date(2025, 6, 30))
        campaign = lab.campaign("sn", rigs=[rig])
        in_time, too_long = lab.start(campaign), lab.start(campaign)
    for run, minute in ((in_time, -1), (too_long, 1)):  # Around midnight in Prague.
        with clock.fixed_at(datetime(2025, 6, 30, 22, tzinfo=UTC) + timedelta(minutes=minute)):
            lab.log(run)
    assert list(topics_of(campaign)["calibration"].rows(campaign)) == [too_long]
    assert review()["calibration"] == [
        "The rig's calibration fell due on 2025-06-30, before the test ended.",
        "No calibration of Bare was in force.",
    ]


def test_a_failed_load_check_concerns_the_tests_since_the_last_good_one(lab):
    with days_ago(10):
        rig = lab.rig()
    before, between = lab.campaign(rigs=[rig]), lab.campaign(rigs=[rig])
    with days_ago(9):
        quiet_test(lab, before)
    with days_ago(8):
        rigs.record_load_check(actor=lab.operator, rig=rig, set_load=50, measured_load=50)
        passed_on = clock.today()
    with days_ago(7):
        quiet_test(lab, between), quiet_test(lab, between)
    rigs.record_load_check(actor=lab.operator, rig=rig, set_load=50, measured_load=52)
    words = f"The load was 4 % off. 2 tests ran on the rig since the check that passed on {passed_on}."
    assert review() == review(between) == {"load-checks": [words]}
    assert review(before) == {}


def test_a_result_that_was_saved_despite_a_warning(lab):
    lab.test(lab.campaign(), cycles=9_000_000)
    (warning,) = review()["warnings"]
    assert "not 9 000 000" in warning
