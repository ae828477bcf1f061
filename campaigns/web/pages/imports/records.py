"""Importing into what the lab has: results into a campaign, and a list of specimens into the stock."""

from typing import Any

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse

from analysis.wording import count
from campaigns.models import Role
from campaigns.tables.choices import ROLES
from campaigns.tables.preview import headline, list_headline, list_table, rows_table
from campaigns.tables.specimens import SPECIMEN_ROLES, read_specimens
from campaigns.web.forms.imports import BatchForm, ImportChoicesForm, ListChoicesForm
from campaigns.web.pages.common import actor, get_campaign, needs_role, posted
from campaigns.web.pages.imports.reading import ROWS_SHOWN, Reading, upload_page, with_upload
from campaigns.web.uploads import Upload
from campaigns.workflow.inputs.base import errors_onto
from campaigns.workflow.services.imports import import_results, read_for, rehearse_import, require_importable
from campaigns.workflow.services.specimen_lists import import_specimens


@needs_role(Role.MANAGER)
def results_start(request: HttpRequest, pk: int) -> HttpResponse:
    campaign = get_campaign(pk)
    lead = "You see what was understood before anything is stored. Rows that the campaign has already are passed over."
    back = reverse("campaign-tests", args=[pk])
    return upload_page(request, title=f"Import results into {campaign}", lead=lead, back=back, example=True)


@needs_role(Role.MANAGER)
@with_upload
def results_preview(request: HttpRequest, upload: Upload, pk: int) -> HttpResponse:
    campaign = get_campaign(pk)
    reading = Reading(request, upload, ImportChoicesForm(request.GET, ROLES))
    context: dict[str, Any] = {"reading": reading, "campaign": campaign, "title": f"Import results into {campaign}"}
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
            messages.success(request, _added(len(done.results), done.known, "result"))
            return redirect("campaign-tests", pk)
        require_importable(campaign)
        table = read_for(campaign, upload.data, choices)
        found = rehearse_import(actor=actor(request), campaign=campaign, table=table, alike=alike)
        context |= {"table": table, "headline": headline(table), "rows": rows_table(table, ROWS_SHOWN)}
        reading.table = table
        context |= {"warnings": reading.unsaid(found.warnings), "new": len(found.results), "known": found.known}
    return reading.as_last_time() or render(request, "imports/results.html", context)


@needs_role(Role.MANAGER)
def specimens_start(request: HttpRequest) -> HttpResponse:
    lead = "A code in each row, and perhaps its diameter, batch and a note. You choose the design and material next."
    return upload_page(request, title="Import a list of specimens", lead=lead, back=reverse("specimens"))


@needs_role(Role.MANAGER)
@with_upload
def specimens_preview(request: HttpRequest, upload: Upload) -> HttpResponse:
    reading, form = (
        Reading(request, upload, ListChoicesForm(request.GET, SPECIMEN_ROLES), specimens=True),
        BatchForm(posted(request)),
    )
    context: dict[str, Any] = {"reading": reading, "form": form, "title": "Import a list of specimens"}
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
                messages.success(request, _added(len(done.specimens), done.known, "specimen"))
                return redirect("specimens")
    return reading.as_last_time() or render(request, "imports/specimens.html", context)


def _added(new: int, known: int, noun: str) -> str:
    if not new:
        return f"Nothing was added: every {noun} of the file is there already."
    return f"Imported {count(new, noun)}." + (f" Passed over {count(known, noun)} from before." if known else "")
