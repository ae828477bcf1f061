"""What the history's pages share."""

from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from campaigns.models import Campaign
from campaigns.web.pages.common import get_campaign

_PARTS = {"history": _("Timeline"), "review": _("Needs a look"), "verify": _("Verify"), "replay": _("Replay")}


def campaign_or_lab(pk: int | None) -> Campaign | None:
    return None if pk is None else get_campaign(pk)


def address(part: str, campaign: Campaign | None) -> str:
    return reverse(f"campaign-{part}", args=[campaign.pk]) if campaign else reverse(part)


def show(request: HttpRequest, template: str, part: str, campaign: Campaign | None, **context: Any) -> HttpResponse:
    frame = {
        "frame": "campaigns/base.html" if campaign else "audit/lab.html",
        "campaign": campaign,
        "tab": "history",
        "parts": [(label, address(name, campaign), name == part) for name, label in _PARTS.items()],
    }
    return render(request, f"audit/{template}.html", frame | context)
