"""The pages for a refused or unknown address."""

from django.conf import settings
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import render
from django.utils.translation import gettext as _

from analysis.messages import Message, sentences
from campaigns.base.refusals import refusal
from campaigns.web.oversize import too_large
from campaigns.web.pages.common import own_address


def _message(request: HttpRequest, status: int, title: str, message: str, *, again: str = "") -> HttpResponse:
    return render(request, "shared/message.html", {"title": title, "message": message, "again": again}, status=status)


def bad_request(request: HttpRequest, exception: Exception | None = None) -> HttpResponse:
    if cause := too_large(exception):
        is_api = request.path.startswith("/api/")
        return JsonResponse(refusal(cause), status=400) if is_api else _message(request, 400, _("Too large"), cause)
    message = _(
        "The request is damaged, or Runout is not set up for this address. "
        "Whoever runs the server finds the cause in its log."
    )
    return _message(request, 400, _("Not understood"), message)


def forbidden(request: HttpRequest, exception: Exception | None = None) -> HttpResponse:
    return _message(
        request,
        403,
        _("Not with your role"),
        sentences(str(exception or ""), _("An administrator sets people's roles.")),
    )


def not_found(request: HttpRequest, exception: Exception | None = None) -> HttpResponse:
    if request.path.startswith("/api/"):
        return JsonResponse(refusal(Message("request.no_route", "There is no such route.")), status=404)
    return _message(request, 404, _("Not found"), _("There is nothing at this address."))


def stale_form(request: HttpRequest, reason: str = "") -> HttpResponse:
    if reason.startswith(("Origin checking failed", "Referer checking failed")):
        origin = request.headers.get("Origin") or request.headers.get("Referer") or _("an address that was not named")
        site = settings.SITE_URL or _("this computer alone")
        message = Message(
            "request.other_origin",
            "This form came from {origin}, but Runout is set up for {site}. Nothing was saved. "
            "If that is how you reach Runout, whoever runs the server must set RUNOUT_URL to it.",
            origin=origin,
            site=site,
        )
        return _message(request, 403, _("Sent from another address"), message)
    why = _("Someone has signed in or out since this page was opened. Nothing was saved yet.")
    again = own_address(request, request.headers.get("Referer"))
    return _message(request, 403, _("This page is out of date"), why, again=again)
