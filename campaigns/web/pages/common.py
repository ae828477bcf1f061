"""The steps that most views share."""

from collections.abc import Callable, Iterable
from functools import wraps
from typing import Any, TypeVar, cast
from urllib.parse import urlsplit

from django import forms
from django.contrib import messages
from django.core.exceptions import DisallowedHost
from django.core.paginator import Page
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse, QueryDict
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import is_valid_path
from django.utils.html import format_html_join
from django.utils.http import url_has_allowed_host_and_scheme
from django_filters import FilterSet

from campaigns.models import Campaign, User
from campaigns.web.pages.paging import Pages, SearchPages
from campaigns.workflow.inputs.base import errors_onto
from campaigns.workflow.queries.records import find_campaign
from campaigns.workflow.services.base import require_role

View = TypeVar("View", bound=Callable[..., HttpResponse])

PAGE_SIZE = 50
SHORT_PAGE = 20
"""For rows of two lines."""


def actor(request: HttpRequest) -> User:
    return cast(User, request.user)


def needs_role(*roles: str) -> Callable[[View], View]:
    """For a page that only leads to a change. The service checks the role again."""

    def decorate(view: View) -> View:
        @wraps(view)
        def checked(request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
            require_role(actor(request), *roles)
            return view(request, *args, **kwargs)

        return cast(View, checked)

    return decorate


def posted(request: HttpRequest) -> Any:
    """The data to bind a form to: None unless the request is a POST."""
    return request.POST if request.method == "POST" else None


def own_address(request: HttpRequest, address: str | None) -> str:
    """The address, if it is a page of this site; otherwise nothing."""
    if not (address and address.startswith(("/", "http://", "https://"))):
        return ""
    try:
        return address if url_has_allowed_host_and_scheme(address, {request.get_host()}) else ""
    except DisallowedHost:  # The page that refuses a foreign host name asks too.
        return ""


def tablet_rig(request: HttpRequest) -> int | None:
    """The rig whose screen this page is, or leads back to through `next`, perhaps by way of other pages."""
    match, query = request.resolver_match, request.GET
    while not (match and match.url_name == "rig-screen"):
        if not (address := own_address(request, query.get("next"))):
            return None
        parts = urlsplit(address)
        match, query = is_valid_path(parts.path) or None, QueryDict(parts.query)
    return int(match.kwargs["pk"])


def get_campaign(pk: int) -> Campaign:
    return find_campaign(pk) or get_object_or_404(Campaign, pk=pk)


def form_page(
    request: HttpRequest,
    form: forms.Form,
    save: Callable[[dict[str, Any]], Any],
    *,
    title: str,
    button: str,
    done: str = "",
    lead: str = "",
    back: str = "",
) -> HttpResponse:
    """A page of one form. `save` calls a service with its data, and answers with the record or address to show."""
    if form.is_valid():
        with errors_onto(form):
            destination = save(form.cleaned_data)
            if done:
                messages.success(request, done)
            return redirect(destination)
    context = {"form": form, "title": title, "button": button, "lead": lead, "back": back}
    return render(request, "shared/form_page.html", context)


def page_of(request: HttpRequest, items: QuerySet, size: int = PAGE_SIZE) -> Page:
    return Pages(items, size).get_page(request.GET.get("page"))


def listing(request: HttpRequest, filters: type[FilterSet], items: QuerySet, size: int = PAGE_SIZE) -> dict[str, Any]:
    """The context of shared/filters.html and shared/pager.html."""
    bound = filters(request.GET, items)
    bound.form.label_suffix = ""
    filtered = any(value for name, value in request.GET.items() if name in bound.filters)
    pages = (SearchPages if request.GET.get("search") else Pages)(bound.qs, size)
    return {"filters": bound, "filtered": filtered, "page": pages.get_page(request.GET.get("page"))}


def links_to(records: Iterable[Any]) -> str:
    """A list to stand inside a translated sentence."""
    return format_html_join(", ", '<a href="{}">{}</a>', ((one.get_absolute_url(), one) for one in records))
