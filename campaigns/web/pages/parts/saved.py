"""Saving an answer that was worked out on the spot, and what the pages show of saved ones."""

from collections.abc import Iterable
from typing import Any

from django.contrib import messages
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse
from django.views.decorators.http import require_POST

from analysis.messages import Message, sentences, translate
from campaigns.models import Role, Study
from campaigns.server.traffic.routes import heavy
from campaigns.web.forms.parts.fields import DesignForm, TitleForm
from campaigns.web.forms.parts.tools import COMPARISON, SAVABLE, STUDY_TOOLS, kind_of
from campaigns.web.pages.common import actor, needs_role
from campaigns.workflow.inputs.base import errors_onto
from campaigns.workflow.queries.saved import changed_sources_of, saved_calculations
from campaigns.workflow.services.studies import save_calculation

_NAMES = {kind_of(name): name for name in (*STUDY_TOOLS, *SAVABLE)}


@heavy()
@require_POST
@needs_role(Role.MANAGER)
def save(request: HttpRequest, name: str) -> HttpResponse:
    """The address holds the inputs, as that of the calculation's page did. The answer is worked out again."""
    if name not in SAVABLE:
        raise Http404
    tool, titled = SAVABLE[name], TitleForm(request.POST)
    form = tool.form(request.GET)
    if form.is_valid() and titled.is_valid():
        with errors_onto(form):
            study = save_calculation(
                actor=actor(request),
                kind=kind_of(name),
                title=titled.cleaned_data["title"] or tool.title_for(form.cleaned_data),
                given=form.cleaned_data,
                answer=tool.run(form.inputs()),
            )
            messages.success(request, Message("saved.done", "It is saved. Find it under Parts, or by its title."))
            return redirect(study)
    refusal = Message("saved.refused", "Nothing was saved.")
    messages.error(request, translate(sentences(refusal, *map(str, titled.errors.get("title", ())))))
    return redirect(f"{_page_of(name)}?{request.GET.urlencode()}")


def form_to_ask(request: HttpRequest, form: type[DesignForm], *, asked: bool) -> DesignForm:
    """With ?again=ID, it opens with the inputs of that saved calculation."""
    earlier = chosen(request, "again", saved_calculations())
    values = earlier.inputs["given"] if earlier else request.GET.dict()
    return form(request.GET if asked else None, initial=form.opened_with(values))


def chosen(request: HttpRequest, name: str, among: Any) -> Any:
    key = request.GET.get(name, "")
    return get_object_or_404(among, pk=key) if key.isascii() and key.isdigit() and len(key) < 19 else None


def rows_of(studies: Iterable[Study]) -> list[Any]:
    """For parts/saved.html."""
    return list(changed_sources_of(studies).items())


def address_to_change(study: Study) -> str:
    return f"{_page_of(_NAMES[study.kind])}?again={study.pk}" if study.kind in _NAMES else ""


def _page_of(name: str) -> str:
    return reverse("compare" if SAVABLE.get(name) is COMPARISON else f"parts-{name}")
