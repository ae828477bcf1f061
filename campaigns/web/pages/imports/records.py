"""Importing into what the lab has: results into a campaign, and a list of specimens into the stock."""

from typing import Any

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse

from analysis.messages import Message, Plural, sentences, translate
from campaigns.models import Role
from campaigns.server.traffic.routes import heavy
from campaigns.tables.choices import ROLE_TITLES
from campaigns.tables.preview import headline, list_headline, list_table, rows_table
from campaigns.tables.specimens import SPECIMEN_TITLES, read_specimens
from campaigns.web.forms.imports import BatchForm, ImportChoicesForm, ListChoicesForm
from campaigns.web.pages.common import actor, get_campaign, needs_role, posted
from campaigns.web.pages.imports.reading import ROWS_SHOWN, Reading, upload_page, with_upload
from campaigns.web.uploads import Upload
from campaigns.workflow.inputs.base import errors_onto
from campaigns.workflow.services.imports import import_results, read_for, rehearse_import, require_importable
from campaigns.workflow.services.specimen_lists import import_specimens


@heavy(when="sent")
@needs_role(Role.MANAGER)
def results_start(request: HttpRequest, pk: int) -> HttpResponse:
    campaign = get_campaign(pk)
    lead = Message(
        "import.results_lead",
        "You see what was understood before anything is stored. Rows that the campaign has already are passed over.",
    )
    back = reverse("campaign-tests", args=[pk])
    return upload_page(
        request,
        title=Message("import.results_title", "Import results into {campaign}", campaign=campaign),
        lead=lead,
        back=back,
        example=True,
    )


@heavy()
@needs_role(Role.MANAGER)
@with_upload
def results_preview(request: HttpRequest, upload: Upload, pk: int) -> HttpResponse:
    campaign = get_campaign(pk)
    reading = Reading(request, upload, ImportChoicesForm(request.GET, ROLE_TITLES))
    context: dict[str, Any] = {
        "reading": reading,
        "campaign": campaign,
        "title": Message("import.results_title", "Import results into {campaign}", campaign=campaign),
    }
    with reading.attempt():
        choices, alike = reading.choices(), reading.form.cleaned_data["alike"] or None
        if request.method == "POST":
            done = import_results(
                actor=actor(request),
                campaign=campaign,
                name=upload.name,
                data=upload.data,
                choices=choices,
                alike=alike,
            )
            messages.success(request, translate(_results_added(len(done.results), done.known)))
            return redirect("campaign-tests", pk)
        require_importable(campaign)
        table = read_for(campaign, upload.data, choices)
        found = rehearse_import(actor=actor(request), campaign=campaign, table=table, alike=alike)
        context |= {"table": table, "headline": headline(table), "rows": rows_table(table, ROWS_SHOWN)}
        reading.table = found.table
        context |= {"warnings": reading.unsaid(found.warnings), "new": len(found.results), "known": found.known}
    return reading.as_last_time() or render(request, "imports/results.html", context)


@heavy(when="sent")
@needs_role(Role.MANAGER)
def specimens_start(request: HttpRequest) -> HttpResponse:
    lead = Message(
        "import.specimens_lead",
        "A code in each row, and perhaps its diameter, batch and a note. You choose the design and material next.",
    )
    return upload_page(
        request,
        title=Message("import.specimens_title", "Import a list of specimens"),
        lead=lead,
        back=reverse("specimens"),
    )


@heavy()
@needs_role(Role.MANAGER)
@with_upload
def specimens_preview(request: HttpRequest, upload: Upload) -> HttpResponse:
    reading, form = (
        Reading(request, upload, ListChoicesForm(request.GET, SPECIMEN_TITLES), specimens=True),
        BatchForm(posted(request)),
    )
    context: dict[str, Any] = {
        "reading": reading,
        "form": form,
        "title": Message("import.specimens_title", "Import a list of specimens"),
    }
    with reading.attempt():
        choices = reading.choices()
        listed = read_specimens(upload.data, choices)
        context |= {"table": listed, "rows": list_table(listed, ROWS_SHOWN), "warnings": listed.warnings}
        context["headline"] = list_headline(listed)
        if form.is_valid():
            with errors_onto(form):
                done = import_specimens(
                    actor=actor(request), name=upload.name, data=upload.data, choices=choices, **form.cleaned_data
                )
                messages.success(request, translate(_specimens_added(len(done.specimens), done.known)))
                return redirect("specimens")
    return reading.as_last_time() or render(request, "imports/specimens.html", context)


def _results_added(new: int, known: int) -> str:
    if not new:
        return Message("import.no_new_results", "Nothing was added: every result of the file is there already.")
    passed = Plural(
        "import.results_passed", "Passed over {n} result from before.", "Passed over {n} results from before.", known
    )
    return sentences(
        Plural("import.results_added", "Imported {n} result.", "Imported {n} results.", new), passed if known else ""
    )


def _specimens_added(new: int, known: int) -> str:
    if not new:
        return Message("import.no_new_specimens", "Nothing was added: every specimen of the file is there already.")
    passed = Plural(
        "import.specimens_passed",
        "Passed over {n} specimen from before.",
        "Passed over {n} specimens from before.",
        known,
    )
    return sentences(
        Plural("import.specimens_added", "Imported {n} specimen.", "Imported {n} specimens.", new),
        passed if known else "",
    )
