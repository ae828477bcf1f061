"""Choosing one's language: on the account or, before signing in, for this browser."""

from datetime import timedelta

from django.conf import settings
from django.contrib.auth.decorators import login_not_required
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.views.decorators.http import require_POST

from campaigns.base.languages import first_installed
from campaigns.web.pages.common import actor, own_address
from campaigns.workflow.services.accounts import choose_language


@login_not_required
@require_POST
def choose(request: HttpRequest) -> HttpResponse:
    """No language means the browser's. People share computers, so an account's choice leaves no cookie."""
    language = first_installed(request.POST.get("language", ""), otherwise="")
    response = redirect(own_address(request, request.POST.get("next")) or "home")
    if request.user.is_authenticated:
        choose_language(actor=actor(request), language=language)
    elif language:
        response.set_cookie(
            settings.LANGUAGE_COOKIE_NAME,
            language,
            max_age=timedelta(days=365),
            secure=settings.SESSION_COOKIE_SECURE,
            httponly=True,
            samesite="Lax",
        )
    if not language:
        response.delete_cookie(settings.LANGUAGE_COOKIE_NAME)
    return response
