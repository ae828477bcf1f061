"""From a file to its curve, and on to a campaign of its own if it is to be kept."""

import re
from pathlib import PurePath
from typing import Any

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_GET

from analysis.messages import Joined, Message, Plural, sentences, translate
from campaigns.base import clock
from campaigns.models import Campaign, Role
from campaigns.server.traffic.routes import heavy
from campaigns.tables import Choices, ResultsTable, read_results
from campaigns.tables.choices import ROLE_TITLES
from campaigns.tables.designer_files import DESIGNER_FILES, has_curve
from campaigns.tables.methods import GASSNER, evaluate_table, likely_method, read_for_method
from campaigns.tables.preview import headline, rows_table
from campaigns.web.downloads import designer_response
from campaigns.web.forms.imports import PASTED, KeepForm, ResultChoicesForm
from campaigns.web.forms.method import MethodForm
from campaigns.web.pages.common import actor, form_page, links_to, needs_role, posted
from campaigns.web.pages.imports.reading import ROWS_SHOWN, Reading, upload_page, with_upload
from campaigns.web.uploads import Upload
from campaigns.workflow.inputs.base import errors_onto
from campaigns.workflow.services.imports import import_as_campaign


@heavy(when="sent")
def start(request: HttpRequest) -> HttpResponse:
    lead = Message(
        "import.evaluate_lead",
        "See the curve or the fatigue limit of results you already have. Nothing is recorded unless you keep it.",
    )
    return upload_page(request, title=Message("import.evaluate_title", "Evaluate a file"), lead=lead, example=True)


class _Trial:
    """A file read under the choices in the address, with the method given there or else the likely one."""

    def __init__(self, request: HttpRequest, upload: Upload) -> None:
        self.reading = Reading(request, upload, ResultChoicesForm(request.GET, ROLE_TITLES), compares=True)
        self.table: ResultsTable | None = None
        self.choices = Choices()
        query = request.GET.copy()
        with self.reading.attempt():
            limit = self._limit(query.get("runout_cycles"))
            self.choices = self.reading.choices(runout_cycles=limit)
            if not query.get("method"):
                read = read_results(upload.data, self.choices)
                query["method"] = GASSNER if read.under_spectrum else likely_method(read.observations)
            self.table = read_for_method(str(query["method"]), upload.data, self.choices)
        self.reading.table = self.table
        self.form = MethodForm(query, self.table.groups if self.table else ())

    @staticmethod
    def _limit(text: str | None) -> float | None:
        """A limit that cannot be read counts as not given here, and its field says why."""
        form = MethodForm({"runout_cycles": text})
        form.is_valid()
        return form.cleaned_data.get("runout_cycles") or None


@heavy()
@require_GET
@with_upload
def preview(request: HttpRequest, upload: Upload) -> HttpResponse:
    trial = _Trial(request, upload)
    if onward := trial.reading.as_last_time():
        return onward
    table, form = trial.table, trial.form
    context: dict[str, Any] = {"reading": trial.reading, "title": upload.name, "method_form": form}
    context["beside_method"] = trial.reading.others(form.fields)
    if table:
        context |= {"table": table, "headline": headline(table), "rows": rows_table(table, ROWS_SHOWN)}
        context |= {"warnings": trial.reading.unsaid(table.warnings)}
        context["kept_in"] = links_to(Campaign.objects.filter(attachments__sha256=upload.sha256).distinct()[:3])
        if form.is_valid():
            with errors_onto(form):
                answer = evaluate_table(form.cleaned_data["method"], table, form.cleaned_data)
                if (name := request.GET.get("download", "")) in DESIGNER_FILES:
                    return designer_response(name, answer.numbers)
                context["folded"] = "groups" not in answer.numbers  # Groups side by side are all in their sections.
                context |= {"summary": answer.summary, "designer_files": has_curve(answer.numbers) and DESIGNER_FILES}
    return render(request, "imports/evaluate.html", context)


@heavy()
@needs_role(Role.MANAGER)
@with_upload
def keep(request: HttpRequest, upload: Upload) -> HttpResponse:
    trial = _Trial(request, upload)
    back = f"{request.path.removesuffix('keep/')}?{request.GET.urlencode()}"
    if trial.table is None or trial.table.groups or not trial.form.is_valid():
        return redirect(back)
    table, options = trial.table, trial.form.cleaned_data
    has_levels = any(o.stress for o in table.observations) and options["method"] != "static"
    form = KeepForm(
        posted(request),
        ask_convention=has_levels and not table.convention,
        unit=table.unit,
        initial={**options, "code": _code(upload)},
    )

    def save(values: dict[str, Any]) -> Campaign:
        campaign, done = import_as_campaign(
            actor=actor(request),
            method=options["method"],
            name=upload.name,
            data=upload.data,
            choices=trial.choices,
            seed=0,  # As in the preview, so that the figures stay the same.
            order=trial.form.order(),
            **{name: options[name] for name in MethodForm.KEPT if options.get(name)},
            **values,
        )
        messages.success(
            request,
            translate(
                Plural(
                    "import.kept",
                    "Kept {n} result and the original file.",
                    "Kept {n} results and the original file.",
                    len(done.results),
                )
            ),
        )
        return campaign

    lead = sentences(
        headline(table), Message("import.keep_lead", "They are marked as imported, and the file goes into the history.")
    )
    if dropped := trial.form.dropped():
        lead = sentences(
            lead,
            Message(
                "import.options_dropped",
                "A campaign is evaluated without these options of the preview: {options}.",
                options=Joined(", ", dropped),
            ),
        )
    return form_page(
        request,
        form,
        save,
        title=Message("import.keep_title", "Keep as a campaign"),
        button=Message("import.keep_button", "Keep it"),
        lead=lead,
        back=back,
    )


def _code(upload: Upload) -> str:
    """A free code to suggest, from the file's name."""
    stem = re.sub(r"[\W_]+", "-", PurePath(upload.name).stem).strip("-").upper()[:50]
    if upload.name == PASTED or not stem:
        stem = f"IMPORT-{clock.today()}"
    taken = set(Campaign.objects.filter(code__startswith=stem).values_list("code", flat=True))
    return next(code for n in range(1, len(taken) + 2) if (code := stem if n == 1 else f"{stem}-{n}") not in taken)
