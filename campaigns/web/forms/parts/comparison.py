"""The choice of two campaigns to compare."""

from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from campaigns.models import Campaign
from campaigns.web.forms.parts.fields import DesignForm

_WITH_RESULTS = Campaign.objects.filter(tests_done__gt=0).order_by("-pk")


class CompareForm(DesignForm):
    first = forms.ModelChoiceField(_WITH_RESULTS, label=_("Reference campaign"))
    second = forms.ModelChoiceField(_WITH_RESULTS, label=_("Compared with"))

    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        named = [(pk, f"{code} {title}") for pk, code, title in _WITH_RESULTS.values_list("pk", "code", "title")]
        for field in self.fields.values():
            field.widget.choices = [("", _("Choose…")), *named]
