"""The choice of two campaigns to compare."""

from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from campaigns.models import Campaign
from campaigns.web.forms.parts.fields import DesignForm
from campaigns.workflow.inputs.shortlist import CampaignSelect

_WITH_RESULTS = Campaign.objects.filter(tests_done__gt=0).order_by("-pk")


def _campaign(label: Any) -> forms.ModelChoiceField:
    return forms.ModelChoiceField(_WITH_RESULTS, label=label, empty_label=_("Choose…"), widget=CampaignSelect)


class CompareForm(DesignForm):
    first = _campaign(_("Reference campaign"))
    second = _campaign(_("Compared with"))
