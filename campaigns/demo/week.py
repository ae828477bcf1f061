"""The demo's week: two campaigns that want the same rig, due dates, a booking and a block."""

from datetime import timedelta

from campaigns.base import clock
from campaigns.demo.campaigns import PEENED, begin
from campaigns.demo.lab import Lab
from campaigns.models import Booking, Campaign
from campaigns.workflow.week.hours import moment_of
from campaigns.workflow.week.services import book_rig, set_deadline


def plan_week(lab: Lab) -> None:
    manager, today = lab.people["manager"], clock.today()
    plan = {"levels": [540, 590, 640, 700], "counts": [4, 4, 4, 4]}
    begin(lab, "RUSH", "sn", "A rush order on a busy rig", plan, PEENED, days_ago=1)
    for code, days, priority in (("RUSH", 9, "high"), ("ADAPTIVE", 8, "normal"), ("STAIRCASE", 45, "normal")):
        campaign = Campaign.objects.get(code=f"DEMO-{code}")
        set_deadline(actor=manager, campaign=campaign, due_on=today + timedelta(days), priority=priority)
    for rig, kind, first, last, note in (
        ("resonance", Booking.Kind.SERVICE, 5, 6, "New springs (simulated)"),
        ("gear", Booking.Kind.CALIBRATION, 4, 4, "Torque sensor (simulated)"),
        ("hydraulic", Booking.Kind.BOOKED, 1, 3, "Student project (simulated)"),
    ):
        start, end = moment_of(today + timedelta(first), 8 * 60), moment_of(today + timedelta(last), 16 * 60)
        book_rig(actor=manager, rig=lab.rigs[rig], kind=kind, starts_at=start, ends_at=end, note=note)
