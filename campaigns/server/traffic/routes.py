"""Which requests are heavy. A route that calculates, reads a file or goes through many records belongs here."""

from typing import Any, Literal
from urllib.parse import parse_qs

from django.urls import Resolver404, ResolverMatch, resolve

from campaigns.base import charts

Work = Literal["calculations", "rig logs", "charts"]

LARGE_BODY = 1024 * 1024


def _names(*lines: str) -> frozenset[str]:
    return frozenset(" ".join(lines).split())


_CALCULATORS = _names(
    "parts-notch parts-permissible parts-gear-torque parts-locati",
    "planning-sample-size planning-precision planning-notches planning-proof",
)
ALWAYS = _names(
    "import-preview import-keep campaign-import-preview specimens-import-preview haigh-keep campaign-download",
    "campaign-report-pdf campaign-revision-pdf campaign-evidence review campaign-review campaign-as-it-stood",
    "api-read api-analyse api-campaigns-import api-results-import api-specimens-import api-export api-schema",
    "api-campaigns-comparison api-haigh api-haigh-keep api-report api-revision-report api-evidence api-sign",
    "api-approve api-verification api-review api-events-records api-parts-weakest-link api-parts-weibull-strength",
    *(f"api-{name}" for name in _CALCULATORS),
)
WHEN_SENT = _names(
    "import campaign-import specimens-import campaign-sign campaign-approve verify campaign-verify",
    "parts-weakest-link parts-weibull-strength",
)
WHEN_ASKED = _names("campaign compare haigh", *_CALCULATORS)
"""Light until the address holds a question."""
RIG_LOGS = _names("rig-log-columns api-rig-logs-columns api-watch-file")
RIG_LOGS_WHEN_SENT = _names("run-log api-rig-logs-list")
CHARTS = _names("chart chart-tests")


def heavy_work(environ: dict[str, Any]) -> Work | None:
    try:
        route = resolve(environ["PATH_INFO"].encode("latin-1").decode(errors="replace"))
    except Resolver404:
        return None
    name, sent = route.url_name, environ["REQUEST_METHOD"] not in ("GET", "HEAD", "OPTIONS")
    query = parse_qs(environ.get("QUERY_STRING", ""), keep_blank_values=True).keys()
    if name in CHARTS:
        return None if _is_drawn(route, narrow="narrow" in query) else "charts"
    if name in RIG_LOGS or (sent and name in RIG_LOGS_WHEN_SENT):
        return "rig logs"
    if name in ALWAYS or (sent and name in WHEN_SENT) or (query - {"stamp"} and name in WHEN_ASKED):
        return "calculations"
    # Storing an attached file leaves the interpreter free; parsing as much text does not.
    is_file = environ.get("CONTENT_TYPE", "").startswith("multipart/")
    return "calculations" if int(environ.get("CONTENT_LENGTH") or 0) > LARGE_BODY and not is_file else None


def _is_drawn(route: ResolverMatch, *, narrow: bool) -> bool:
    return charts.is_drawn(route.kwargs["key"], route.kwargs.get("format", "svg"), narrow=narrow)
