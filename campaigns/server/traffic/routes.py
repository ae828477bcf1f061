"""Which requests are heavy. A view that calculates, reads a file or goes through many records is marked `heavy`."""

from collections.abc import Callable
from typing import Any, Literal, TypeVar
from urllib.parse import parse_qs

from django.urls import ResolverMatch

from campaigns.base import charts
from campaigns.server.traffic.bodies import excess, has_files, length_of, route_of

Work = Literal["calculations", "rig logs", "charts"]
When = Literal["always", "sent", "asked", "undrawn"]
V = TypeVar("V")

LARGE_BODY = 1024 * 1024
_MARK = "runout_heavy"


def heavy(work: Work = "calculations", *, when: When = "always") -> Callable[[V], V]:
    """Marks a view function, an API view's class or a viewset's action, whose requests then go to a helper process.

    It can be heavy only when something is `sent`, when the address holds a question (`asked`), or while its chart is
    `undrawn`. The mark of an action holds for every method of its route.
    """

    def mark(view: V) -> V:
        setattr(view, _MARK, (work, when))
        return view

    return mark


def heavy_work(environ: dict[str, Any]) -> Work | None:
    if (route := route_of(environ)) is None or excess(environ):
        return None
    for work, when in _marks(route.func):
        if _applies(when, route, environ):
            return work
        if when == "undrawn":
            return None
    # Storing an attached file leaves the interpreter free; parsing as much text does not.
    return "calculations" if length_of(environ) > LARGE_BODY and not has_files(environ) else None


def _marks(view: Any) -> list[tuple[Work, When]]:
    api_class = getattr(view, "cls", None)
    actions = [getattr(api_class, name) for name in tuple(getattr(view, "actions", {}).values())]
    return [getattr(each, _MARK) for each in (view, api_class, *actions) if hasattr(each, _MARK)]


def _applies(when: When, route: ResolverMatch, environ: dict[str, Any]) -> bool:
    query = parse_qs(environ.get("QUERY_STRING", ""), keep_blank_values=True).keys()
    if when == "sent":
        return environ["REQUEST_METHOD"] not in ("GET", "HEAD", "OPTIONS")
    if when == "asked":
        return bool(query - {"stamp"})
    if when == "undrawn":
        return not charts.is_drawn(route.kwargs["key"], route.kwargs.get("format", "svg"), narrow="narrow" in query)
    return True
