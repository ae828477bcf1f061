"""A rig's settings for its logs, and its watcher's tokens."""

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_POST

from analysis.messages import Message, translate
from campaigns.models import LogSettings, Rig, RigToken, Role
from campaigns.presentation import Fact
from campaigns.riglogs.log import Mapping
from campaigns.web.forms.rig_logs import COLUMNS, ToleranceForm
from campaigns.web.pages.common import actor, posted
from campaigns.workflow.inputs.base import errors_onto
from campaigns.workflow.riglogs import setup
from campaigns.workflow.services.base import require_role


def settings(request: HttpRequest, pk: int) -> HttpResponse:
    rig = get_object_or_404(Rig, pk=pk)
    kept = LogSettings.of(rig)
    form = ToleranceForm(posted(request), initial={"tolerance_percent": kept.tolerance_percent})
    if request.method == "POST":
        require_role(actor(request), Role.MANAGER)
    if form.is_valid():
        with errors_onto(form):
            setup.set_tolerance(actor=actor(request), rig=rig, **form.cleaned_data)
            messages.success(request, translate(Message("rig_log.tolerance_saved", "The tolerance is saved.")))
            return redirect("rig-log-settings", pk)
    context = {
        "rig": rig,
        "kept": kept,
        "form": form,
        "facts": [Fact(label, kept.columns[name]) for name, (label, _) in COLUMNS.items() if name in kept.columns],
        "tokens": rig.tokens.filter(revoked_at=None).select_related("created_by").order_by("pk"),
    }
    return render(request, "riglogs/settings.html", context)


@require_POST
def forget_columns(request: HttpRequest, pk: int) -> HttpResponse:
    setup.set_columns(actor=actor(request), rig=get_object_or_404(Rig, pk=pk), mapping=Mapping())
    return redirect("rig-log-settings", pk)


@require_POST
@never_cache
def new_token(request: HttpRequest, pk: int) -> HttpResponse:
    rig = get_object_or_404(Rig, pk=pk)
    _, secret = setup.issue_rig_token(actor=actor(request), rig=rig)
    address = request.build_absolute_uri("/").rstrip("/")
    return render(request, "riglogs/token.html", {"rig": rig, "secret": secret, "address": address})


@require_POST
def revoke_token(request: HttpRequest, pk: int) -> HttpResponse:
    token = setup.revoke_rig_token(actor=actor(request), token=get_object_or_404(RigToken, pk=pk))
    messages.success(request, translate(Message("rig_log.token_revoked", "The token is revoked.")))
    return redirect("rig-log-settings", token.rig_id)
