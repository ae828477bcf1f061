"""The site as the web server sees it. Light requests have threads of their own; a heavy one goes whole to a helper."""

import hashlib
import io
import logging
import os
import sys
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing
from functools import cache
from tempfile import SpooledTemporaryFile
from typing import Any
from wsgiref.util import FileWrapper

from django.conf import settings
from django.core.handlers.wsgi import WSGIHandler, WSGIRequest
from django.http import HttpResponse, JsonResponse, parse_cookie
from django.template.loader import render_to_string
from django.utils.translation import get_language_from_request

from analysis.messages import Message
from campaigns.base.languages import reading_in
from campaigns.base.refusals import refusal
from campaigns.server.traffic.limits import Lane, RateLimit, TooMuch
from campaigns.server.traffic.routes import Work, heavy_work
from campaigns.workflow.jobs.helpers import Helper, HelperFailed, TookTooLong, send_part

logger = logging.getLogger(__name__)

Environ = dict[str, Any]
Answer = tuple[str, list[tuple[str, str]], Iterable[bytes]]

LIGHT_THREADS = 8
MOST_MINUTES = 10
_IN_MEMORY = 16 * 1024 * 1024


class Front:
    def __init__(self, application: Callable[..., Iterable[bytes]]) -> None:
        self._application, self._rate = application, RateLimit()
        # Only these threads reach the database, so the many that wait for a helper hold no connection.
        self._light = ThreadPoolExecutor(LIGHT_THREADS, thread_name_prefix="page")
        self._lanes: dict[Work, Lane] = {
            "calculations": Lane(
                Message("traffic.busy.calculations", "Runout is busy with other calculations."),
                helpers=min(max((os.cpu_count() or 1) // 2, 2), 4),
                places=8,
            ),
            "rig logs": Lane(
                Message("traffic.busy.rig_logs", "Runout is busy with other rig logs."), helpers=1, places=8
            ),
            "charts": Lane(
                Message("traffic.busy.charts", "Runout is busy with other charts."), helpers=1, places=24
            ),  # A browser asks for six at once, and never again.
        }

    @property
    def threads(self) -> int:
        """What the web server needs, so that full lanes leave enough for the light requests and for /health/."""
        return sum(lane.places for lane in self._lanes.values()) + 2 * LIGHT_THREADS

    def __call__(self, environ: Environ, start_response: Callable[..., Any]) -> Iterable[bytes]:
        if environ["PATH_INFO"] == "/health/":
            return self._application(environ, start_response)
        try:
            answer = self._from_helper(environ)
        except TooMuch as excess:
            answer = _refusal(environ, 429, str(excess), retry_seconds=excess.seconds)
        except TookTooLong:
            cause = Message(
                "traffic.took_too_long",
                "This was stopped after {minutes} minutes. The `runout` commands have no such limit.",
                minutes=MOST_MINUTES,
            )
            answer = _refusal(environ, 503, cause)
        except (HelperFailed, OSError) as error:
            logger.error("%s %r: %s", environ["REQUEST_METHOD"], environ["PATH_INFO"], error)
            answer = _refusal(
                environ,
                503,
                Message(
                    "traffic.not_finished", "This could not be finished. The server may be short of memory or disk."
                ),
            )
        if answer is None:
            return self._light.submit(self._application, environ, start_response).result()
        start_response(*answer[:2])
        return answer[2]

    def _from_helper(self, environ: Environ) -> Answer | None:
        scheme, _, secret = environ.get("HTTP_AUTHORIZATION", "").partition(" ")
        token = secret.strip() if scheme.lower() == "bearer" else ""
        session = parse_cookie(environ.get("HTTP_COOKIE", "")).get(settings.SESSION_COOKIE_NAME, "")
        caller = hashlib.sha256((token or session).encode()).hexdigest()  # All who have neither count as one.
        if token:
            self._rate.count(caller)
        if (work := heavy_work(environ)) is None:
            return None
        with self._lanes[work].turn(caller) as helper:
            return _relayed(helper, environ)


def _relayed(helper: Helper, environ: Environ) -> Answer:
    """The answer is collected first, so that a slow reader keeps no helper."""
    values = {name: value for name, value in environ.items() if isinstance(value, str)}
    body = environ["wsgi.input"].read(int(environ.get("CONTENT_LENGTH") or 0))
    with ExitStack() as on_failure:
        content = on_failure.enter_context(SpooledTemporaryFile(_IN_MEMORY))
        status, headers = helper.call(respond, values, body, seconds=60 * MOST_MINUTES, on_part=content.write)
        on_failure.pop_all()
    content.seek(0)
    return status, headers, environ.get("wsgi.file_wrapper", FileWrapper)(content)


def respond(values: Environ, body: bytes) -> tuple[str, list[tuple[str, str]]]:
    """In the helper: the request passes through the whole site, with its sign-in and every other check."""
    head: list[Any] = []
    environ = {**values, "wsgi.input": io.BytesIO(body), "wsgi.errors": sys.stderr}
    with closing(_site()(environ, lambda *given: head.extend(given))) as response:
        for part in response:
            send_part(part)
    return head[0], head[1]


@cache
def _site() -> Any:
    return WSGIHandler()


def _refusal(environ: Environ, status: int, message: str, *, retry_seconds: int = 0) -> Answer:
    headers = {"Cache-Control": "no-store", "X-Content-Type-Options": "nosniff", "X-Frame-Options": "DENY"}
    if retry_seconds:
        headers["Retry-After"] = str(retry_seconds)
    response: HttpResponse
    if environ["PATH_INFO"].startswith("/api/"):
        response = JsonResponse(refusal(message), status=status, headers=headers)
    else:
        by_itself = bool(retry_seconds) and environ["REQUEST_METHOD"] == "GET"
        if by_itself:
            headers["Refresh"] = str(retry_seconds)
        context = {"message": message, "by_itself": by_itself}
        with reading_in(get_language_from_request(WSGIRequest(environ))):  # No middleware sees this request.
            page = render_to_string("shared/busy.html" if retry_seconds else "500.html", context)
        response = HttpResponse(page, status=status, headers=headers)
    response["Content-Length"] = len(response.content)
    return f"{status} {response.reason_phrase}", list(response.items()), [response.content]
