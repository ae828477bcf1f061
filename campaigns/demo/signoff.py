"""The demo's sign-off: two approved reports, and one that waits for the manager."""

from campaigns.demo.lab import Lab
from campaigns.evidence.signoff.services import approve_campaign, set_letterhead, sign_as_performer
from campaigns.evidence.signoff.standing import sign_off_of
from campaigns.models import Campaign
from campaigns.workflow.jobs.work import run_evaluation
from campaigns.workflow.projects.report_fields import change_report_fields
from campaigns.workflow.services.layouts import save_layout

APPROVED = ("DEMO-STATIC", "DEMO-GEAR-STANDARD")
WAITING = "DEMO-CURVE"


def sign_campaigns(lab: Lab) -> None:
    set_letterhead(
        actor=lab.people["admin"],
        name="Demo lab (simulated data)",
        address="No such lab exists, and nothing was tested.",
    )
    manager, storage = (
        lab.people["manager"],
        {"title": "Storage", "text": "The simulated specimens are kept for a year."},
    )
    save_layout(actor=manager, name="Demo lab", is_default=True, texts=[storage], footer="All data is simulated.")
    change_report_fields(
        actor=manager,
        subject=Campaign.objects.get(code=WAITING),
        standard="The demo lab's procedure 7 (simulated)",
        conclusion="The simulated steel behaves as expected of its grade.",
    )
    for campaign in Campaign.objects.filter(code__in=[*APPROVED, WAITING]).order_by("pk"):
        sign(lab, campaign, approve=campaign.code in APPROVED)


def sign(lab: Lab, campaign: Campaign, *, approve: bool) -> None:
    run_evaluation(campaign.evaluations.latest("version").pk)
    seen = sign_off_of(campaign).content_sha256
    steps = [("operator", sign_as_performer), ("manager", approve_campaign)]
    for name, step in steps if approve else steps[:1]:
        step(actor=lab.people[name], campaign=campaign, content_sha256=seen, password=lab.passwords[name])
