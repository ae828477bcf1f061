"""What every request passes through: the content security policy, language, sign-in, and a word if storage fails."""

import errno
import logging
import sys
from collections.abc import Callable
from typing import Any
from urllib.parse import urlencode, urlsplit

from django.conf import settings
from django.contrib.auth.middleware import LoginRequiredMiddleware
from django.db import InterfaceError, OperationalError
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.template.loader import render_to_string
from django.urls import reverse
from django.utils.cache import patch_vary_headers
from django.utils.deprecation import MiddlewareMixin
from django.utils.translation import get_language_from_request
from django_htmx.http import HttpResponseClientRedirect

from analysis.messages import Message
from campaigns.base.errors import StorageError
from campaigns.base.languages import first_installed, reading_in
from campaigns.base.refusals import refusal
from campaigns.presentation.catalogues import ENGLISH
from campaigns.server.traffic.bodies import excess
from campaigns.workflow.inputs.shortlist import ASKS_FOR_ALL, listing_all

logger = logging.getLogger(__name__)

POLICY = (
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self' data:; connect-src 'self'; "
    "form-action 'self'; base-uri 'none'; frame-ancestors 'none'"
)
_NO_ROOM = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)


def own_host_name(get_response: Callable[[HttpRequest], HttpResponse]) -> Callable[[HttpRequest], HttpResponse]:
    """Django refuses any host name with an underscore, which Windows allows in a PC's name. Ours is let through."""

    def middleware(request: HttpRequest) -> HttpResponse:
        host = request.headers.get("Host", "").lower()
        if "_" in host and host == urlsplit(settings.SITE_URL).netloc:
            request.get_host = lambda: host  # type: ignore[method-assign]
        return get_response(request)

    return middleware


def content_security_policy(get_response: Callable[[HttpRequest], HttpResponse]) -> Callable[..., HttpResponse]:
    def add_policy(request: HttpRequest) -> HttpResponse:
        response = get_response(request)
        response.headers.setdefault("Content-Security-Policy", POLICY)
        return response

    return add_policy


def readers_language(get_response: Callable[[HttpRequest], HttpResponse]) -> Callable[..., HttpResponse]:
    """Pages are in the account's language, or else the browser's. The API answers in English."""

    def answer(request: HttpRequest) -> HttpResponse:
        with reading_in(ENGLISH if request.path.startswith("/api/") else _language_of(request)):
            response = get_response(request)
        patch_vary_headers(response, ["Accept-Language"])
        return response

    return answer


def _language_of(request: HttpRequest) -> str:
    try:
        chosen = getattr(request.user, "language", "")
    except (OperationalError, InterfaceError):  # The apology for it needs a language too.
        chosen = ""
    return first_installed(chosen, get_language_from_request(request))


def body_limit(get_response: Callable[[HttpRequest], HttpResponse]) -> Callable[..., HttpResponse]:
    def answer(request: HttpRequest) -> HttpResponse:
        cause = excess(request.META)
        return _apology(request, 413, cause) if cause else get_response(request)

    return answer


def older_campaigns(get_response: Callable[[HttpRequest], HttpResponse]) -> Callable[..., HttpResponse]:
    """A page's choices of a campaign list them all where its address asks for that."""

    def answer(request: HttpRequest) -> HttpResponse:
        before = listing_all.set(request.META.get("QUERY_STRING") == ASKS_FOR_ALL)
        try:
            return get_response(request)
        finally:
            listing_all.reset(before)

    return answer


class SignInRequired(LoginRequiredMiddleware):
    """Every page needs a sign-in unless it says otherwise."""

    def handle_no_permission(self, request: Any, view_func: Any) -> Any:
        if request.htmx:  # A self-updating panel must not have the sign-in page swapped into it.
            query = urlencode({"next": request.htmx.current_url_abs_path or "/"})
            return HttpResponseClientRedirect(f"{reverse('login')}?{query}")
        return super().handle_no_permission(request, view_func)


class StorageTrouble(MiddlewareMixin):
    """A full disk or an unreachable database is told as such, so that the user knows to send the entry again."""

    def process_exception(self, request: HttpRequest, exception: Exception) -> HttpResponse | None:
        if trouble := _trouble(exception):
            logger.error("%s %s: %s", request.method, request.path, exception)
            return _apology(request, *trouble)
        return None


def server_error(request: HttpRequest) -> HttpResponse:
    """The last resort. Trouble ends here too if a middleware met it, as the sign-in does when the database is away."""
    fault = Message("request.fault", "Runout met a fault, which is in its log.")
    return _apology(request, *_trouble(sys.exception()) or (500, fault))


def _trouble(exception: BaseException | None) -> tuple[int, str] | None:
    if isinstance(exception, StorageError):
        return 507, str(exception)
    if isinstance(exception, OSError) and exception.errno in _NO_ROOM:
        return 507, Message("request.disk_full", "The server's disk is full, so nothing was saved.")
    if isinstance(exception, OperationalError | InterfaceError):
        return 503, Message(
            "request.no_database", "The database did not answer, or its disk is full. Send the same entry again."
        )
    return None


def _apology(request: HttpRequest, status: int, message: str) -> HttpResponse:
    if request.path.startswith("/api/"):
        return JsonResponse(refusal(message), status=status)
    return HttpResponse(render_to_string("500.html", {"message": message}), status=status)
