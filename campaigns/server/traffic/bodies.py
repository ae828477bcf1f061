"""How large a request's body may be. JSON takes forty times its size once it is read, so most routes take little."""

from dataclasses import dataclass
from typing import Any

from django.urls import Resolver404, ResolverMatch, resolve

from analysis.messages import Message
from campaigns.tables.problems import MEGABYTE


@dataclass(frozen=True)
class Limit:
    """In megabytes. `with_files` is for multipart. It is well above a file's own limit, which its field explains."""

    plain: int = 1
    with_files: int = 1


LARGEST = 210
"""The largest surface table, with its form. deploy/nginx.conf repeats it."""

_ROUTES = {
    # A table of the largest size may be pasted, and is then percent-encoded.
    Limit(32, 64): "import campaign-import specimens-import api-read api-analyse api-campaigns-import "
    "api-results-import api-specimens-import",
    Limit(32, LARGEST): "spectrum-new",
    Limit(1, LARGEST): "run-attach run-log parts-weakest-link parts-weibull-strength api-rig-logs-list "
    "api-spectra-list api-parts-weakest-link api-parts-weibull-strength",
    Limit(1, 64): "material-certificate calibration-certificate campaign-report-fields project-report-fields "
    "letterhead api-logo api-runs-attachments api-materials-attachments api-calibrations-attachments",
    Limit(1, 8): "pdf-certificate api-pdf-certificate",
    Limit(64, 64): "api-watch-file",
    # Long lists: a batch's codes, the answers to findings, a watcher's curves.
    Limit(32, 32): "api-specimens-list",
    Limit(8, 8): "campaign-approve project-approve api-approve api-project-approve api-watch",
}
LIMITS = {name: limit for limit, names in _ROUTES.items() for name in names.split()}


def route_of(environ: dict[str, Any]) -> ResolverMatch | None:
    try:
        return resolve(environ["PATH_INFO"].encode("latin-1", "replace").decode(errors="replace"))
    except Resolver404:
        return None


def most_bytes(environ: dict[str, Any]) -> int:
    route = route_of(environ)
    limit = LIMITS.get(route.url_name or "", Limit()) if route else Limit()
    return MEGABYTE * (limit.with_files if has_files(environ) else limit.plain)


def has_files(environ: dict[str, Any]) -> bool:
    return environ.get("CONTENT_TYPE", "").lower().startswith("multipart/")


def length_of(environ: dict[str, Any]) -> int:
    """The web server has put a chunked body together, and counted it."""
    stated = str(environ.get("CONTENT_LENGTH") or "")
    return int(stated) if stated.isdecimal() else 0


def excess(environ: dict[str, Any]) -> str:
    """Why the body is refused unread, if it is."""
    if length_of(environ) <= MEGABYTE or length_of(environ) <= (most := most_bytes(environ)):
        return ""
    return Message(
        "request.too_large_here",
        "The request is too large: this address takes up to {size} MB. Nothing was saved.",
        size=most // MEGABYTE,
    )
