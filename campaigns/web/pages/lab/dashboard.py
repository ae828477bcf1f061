"""The first page."""

from django.conf import settings
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils.translation import gettext as _
from django.views.decorators.http import require_GET

from campaigns.evidence.reports.letterhead import lab_name
from campaigns.evidence.signoff.waiting import MOST_SHOWN, waiting_reports
from campaigns.models import Campaign, Design, Job, Material, Specimen, Study
from campaigns.server.backup.plan import standing
from campaigns.server.notices.outbox import mail_trouble
from campaigns.web.pages.common import actor
from campaigns.web.pages.lab.tour import tour_for
from campaigns.workflow.jobs.nightly import VERIFICATION
from campaigns.workflow.kinds import IMPORTED
from campaigns.workflow.queries.dashboard import MOST_CAMPAIGNS, lab_at_a_glance
from campaigns.workflow.queries.signatures import undecided

_RECENT = 6


@require_GET
def dashboard(request: HttpRequest) -> HttpResponse:
    glance = lab_at_a_glance()
    newest = Campaign.objects.order_by("-pk")
    verified = (
        Study.objects.filter(kind=VERIFICATION, inputs__known_hash="", status__in=[Job.Status.DONE, Job.Status.FAILED])
        .order_by("pk")
        .last()
    )
    to_decide, named = newest.filter(pk__in=undecided().values("approval__campaign")), bool(lab_name())
    context = {
        "glance": glance,
        "more_running": len(glance.running) == MOST_CAMPAIGNS,
        "drafts": newest.filter(status=Campaign.Status.DRAFT)[:_RECENT],
        "completed": newest.filter(status=Campaign.Status.COMPLETED)[:_RECENT],
        "waiting": waiting_reports(actor(request)),
        "to_decide": to_decide[: 5 * MOST_SHOWN],
        "named": named,
        "alarm": verified if verified and not (verified.numbers or {}).get("intact") else None,
        "backups": standing(),
        "mail_trouble": mail_trouble() if actor(request).is_administrator else "",
        "tour": tour_for(actor(request)) if settings.DEMO else [],
    }
    if not glance.running and not Campaign.objects.exclude(kind=IMPORTED).exists():
        context["first_steps"] = [
            (_("Name the lab, for its reports"), "letterhead", named),
            (_("Register a material"), "material-new", Material.objects.exists()),
            (_("Register a specimen design"), "design-new", Design.objects.exists()),
            (_("Register a batch of specimens"), "specimens-new", Specimen.objects.exists()),
            (_("Register a rig"), "rig-new", bool(glance.rigs)),
            (_("Plan a campaign"), "campaign-kinds", False),
        ]
    return render(request, "lab/dashboard.html", context)
