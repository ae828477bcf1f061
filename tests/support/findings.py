"""Campaigns whose tests took as long as they should, so that they have no finding until a test gives them one."""

from datetime import UTC, datetime, timedelta

from campaigns.base import clock
from campaigns.evidence.signoff import services as signoff
from campaigns.evidence.signoff.documents import current_report
from campaigns.evidence.signoff.findings import current_findings
from campaigns.workflow.services import rigs
from tests.support.lab import run_jobs
from tests.support.signoff import LIVES, approve, pdf_pages, sign

HOURS = timedelta(hours=3)


def march(day, hour=8):
    """Of 2025, in UTC."""
    return datetime(2025, 3, 1, hour, tzinfo=UTC) + timedelta(days=day - 1)


def calibrate(lab, rig, first, last, **values):
    days = {"calibrated_on": march(first).date(), "due_on": march(last).date()}
    return rigs.record_calibration(actor=lab.manager, rig=rig, **days, **values)


def good_rig(lab, **values):
    rig = lab.rig(**{"name": "Pulsator", "calibrated": False, **values})
    calibrate(lab, rig, -100, 265)
    return rig


def check_load(lab, rig, measured, at):
    with clock.fixed_at(at):
        return rigs.record_load_check(actor=lab.operator, rig=rig, set_load=50, measured_load=measured)


def planned(lab, rig, specimens=4, **values):
    signoff.set_letterhead(actor=lab.admin, name="Fatigue Lab", address="1 Rig Road")
    with clock.fixed_at(march(1)):
        return lab.campaign(
            "life", rigs=[rig], plan={"stress": 400, "specimens": specimens}, stock=specimens + 2, **values
        )


def run_test(lab, campaign, day, *, lasting=HOURS, outcome="failure", actor=None, **values):
    with clock.fixed_at(march(day)):
        run = lab.start(campaign, actor=actor, **values)
    with clock.fixed_at(march(day) + lasting):
        reason = {"reason": "Broke in the grip."} if outcome == "invalid" else {}
        return lab.log(run, outcome, LIVES[day % 4] + day, actor=actor, **reason)


def finished(lab, rig=None, days=(10, 11, 12, 13), actor=None, **values):
    campaign = planned(lab, rig or good_rig(lab), len(days), **values)
    for day in days:
        run_test(lab, campaign, day, actor=actor)
    run_jobs()
    campaign.refresh_from_db()
    return campaign


def listed(campaign):
    campaign.refresh_from_db()
    return [(one.grave, " ".join(one.text.split())) for one in current_findings(campaign).listed]


def issued(lab, campaign, **values):
    """The pages of its report, once it is signed and approved."""
    run_jobs()
    sign(lab, campaign)
    approve(lab, campaign, **values)
    return pdf_pages(current_report(campaign).data)
