"""Choosing what to be told, and the calendar feed."""

from django.conf import settings
from django.contrib import messages
from django.contrib.auth.decorators import login_not_required
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.translation import get_language
from django.utils.translation import gettext as _
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_POST, require_safe

from campaigns.models import Mail, User
from campaigns.presentation.catalogues import ENGLISH
from campaigns.server.notices.subscriptions import feed, renew_feed, subscribe, subscription_of
from campaigns.web.forms.week import NotificationsForm
from campaigns.web.pages.common import actor, posted
from campaigns.workflow.inputs.base import errors_onto
from campaigns.workflow.services.accounts import choose_language


def choose(request: HttpRequest) -> HttpResponse:
    chosen = subscription_of(actor(request))
    form = NotificationsForm(posted(request), initial=vars(chosen))
    if form.is_valid():
        with errors_onto(form):
            subscribe(actor=actor(request), **form.cleaned_data)
            _keep_language(actor(request))
            messages.success(request, _("Your choice is saved."))
            return redirect("notifications")
    stuck = Mail.objects.filter(user=actor(request), sent_at=None).exclude(error="").order_by("pk")
    context = {"form": form, "has_feed": bool(chosen.feed_digest), "can_mail": bool(settings.SMTP_URL), "stuck": stuck}
    return render(request, "week/notifications.html", context)


@require_POST
@never_cache
def new_feed(request: HttpRequest) -> HttpResponse:
    if not (secret := renew_feed(actor=actor(request), on="off" not in request.POST)):
        messages.success(request, _("Your calendar's address no longer works."))
        return redirect("notifications")
    _keep_language(actor(request))
    address = request.build_absolute_uri(reverse("calendar-feed", args=[secret]))
    return render(request, "week/feed.html", {"address": address})


@login_not_required
@require_safe
@never_cache
def calendar(request: HttpRequest, secret: str) -> HttpResponse:
    """A calendar program cannot sign in, so the address is the key."""
    if (text := feed(secret, request.build_absolute_uri("/").rstrip("/"))) is None:
        raise Http404
    return HttpResponse(text, content_type="text/calendar; charset=utf-8")


def _keep_language(user: User) -> None:
    """No browser asks for an e-mail or the feed, so an account without a language takes this page's."""
    if (language := get_language()) and language != (user.language or ENGLISH):
        choose_language(actor=user, language=language)
