"""The administrator's page of the daily backups."""

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy
from django.views.decorators.http import require_POST

from campaigns.base.errors import Conflict
from campaigns.models import Role
from campaigns.server.backup import plan
from campaigns.web.pages.common import actor, needs_role, posted
from campaigns.workflow.inputs.base import Form, errors_onto


class PlanForm(Form):
    folder = forms.CharField(
        label=gettext_lazy("Folder"),
        required=False,
        max_length=500,
        help_text=gettext_lazy(
            "On another disk or a network share, as the computer that runs Runout sees it, such as E:\\Runout. "
            "Whoever can read it can sign as the lab."
        ),
    )
    keep = forms.IntegerField(
        label=gettext_lazy("Backups to keep"),
        help_text=gettext_lazy("The oldest goes once a new one has been checked."),
    )


@needs_role(Role.ADMINISTRATOR)
def show(request: HttpRequest) -> HttpResponse:
    standing = plan.standing()
    form = PlanForm(posted(request), initial={"folder": standing.plan.folder, "keep": standing.plan.keep})
    if form.is_valid():
        with errors_onto(form):
            plan.choose(actor=actor(request), **form.cleaned_data)
            messages.success(request, _("Saved."))
            return redirect("backups")
    return render(request, "backups/page.html", {"form": form, "backups": standing})


@require_POST
def now(request: HttpRequest) -> HttpResponse:
    try:
        plan.ask_for_backup(actor=actor(request))
    except Conflict as conflict:
        messages.info(request, str(conflict))
    return redirect("backups")
