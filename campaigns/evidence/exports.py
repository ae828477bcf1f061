"""A campaign's files for other programs: results, evaluation and history as tables, JSON, and its charts."""

import json
import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import nullcontext
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any

from django.http import Http404, HttpResponse
from django.utils.http import content_disposition_header

from analysis import __version__
from analysis.messages import Message
from campaigns.base import charts
from campaigns.base.languages import reading_in
from campaigns.evidence.export_columns import about_tests, course_grid, for_scripts
from campaigns.history.actions import title_of
from campaigns.history.reading import for_programs, one_moment
from campaigns.models import Campaign, Event, Result
from campaigns.models.conditions import CONDITIONS
from campaigns.models.observing import as_recorded
from campaigns.presentation import Chart
from campaigns.presentation.catalogues import ENGLISH
from campaigns.tables import ResultRow, ResultsTable, writing
from campaigns.tables.designer_files import offered_files
from campaigns.tables.writing import Grid, Value
from campaigns.workflow.kinds import evaluator_of, quantity_of
from campaigns.workflow.queries.evaluations import evaluation_standing

CONTENT_TYPES = {
    "csv": "text/csv; charset=utf-8",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
    "json": "application/json",
    "svg": "image/svg+xml",
    "png": "image/png",
}
_FOR_PROGRAMS = ("csv", "json")
OUTDATED = Message("export.outdated", "Outdated: this evaluation does not yet cover the latest results.")


@dataclass(frozen=True)
class Export:
    name: str
    title: str
    description: str
    content: Callable[[], bytes]

    @property
    def format(self) -> str:
        return self.name.rpartition(".")[2]


class Exports:
    """Nothing is read or written until a file is asked for."""

    def __init__(self, campaign: Campaign) -> None:
        self.campaign = campaign
        self.standing = evaluation_standing(campaign)
        self.summary = self.standing.shown.load_summary() if self.standing.shown else None

    def tables(self) -> list[Export]:
        return [
            Export(
                "campaign.xlsx",
                Message("export.workbook", "Workbook"),
                Message("export.workbook_about", "Results, evaluation and history, a sheet for each."),
                self._workbook,
            ),
            Export(
                "results.csv",
                Message("export.results", "Results"),
                Message(
                    "export.results_about",
                    "One row for each test, as it stands after corrections. Runout reads it back unchanged.",
                ),
                lambda: writing.csv_bytes(self._results_grid()),
            ),
            Export(
                "results.xlsx",
                Message("export.excel", "Results for Excel"),
                Message("export.excel_about", "The same rows, for a spreadsheet in any language."),
                lambda: writing.xlsx_bytes({"Results": self._results_grid()}),
            ),
            Export(
                "evaluation.csv",
                Message("export.evaluation", "Evaluation"),
                Message("export.evaluation_about", "The answer in words, then every figure with all its digits."),
                lambda: writing.csv_bytes(self._evaluation_grid()),
            ),
            Export(
                "history.csv",
                Message("export.history", "History"),
                Message("export.history_about", "Who did what, when and why, with old and new values and the hashes."),
                lambda: writing.csv_bytes(self._history_grid()),
            ),
            Export(
                "campaign.json",
                Message("export.scripts", "For scripts"),
                Message("export.scripts_about", "The plan, the results and the evaluation's figures."),
                self._json,
            ),
            Export(
                "pylife.csv",
                Message("export.pylife", "For pyLife"),
                Message(
                    "export.pylife_about",
                    "load (as an amplitude), cycles and fracture, of fresh specimens that broke or ran out. A life "
                    "between two inspections is given as their middle.",
                ),
                lambda: writing.csv_bytes(
                    writing.pylife_grid(self._table, self.campaign.convention, self.campaign.stress_ratio), marked=False
                ),
            ),
            *self._for_the_designer(),
        ]

    def _for_the_designer(self) -> list[Export]:
        """These files cannot say that they are outdated, so they wait for the current evaluation."""
        numbers = (self.standing.is_current and self.standing.shown and self.standing.shown.numbers) or {}
        files = offered_files(numbers)
        return [Export(name, f.title, f.description, partial(f.content, numbers)) for name, f in files.items()]

    def pictures(self) -> list[Export]:
        return [
            Export(f"{chart.name}.{format}", chart.title, chart.description, partial(_picture, chart, format))
            for chart in (self.summary.all_charts if self.summary else ())
            for format in ("svg", "png")
        ]

    def download(self, name: str) -> HttpResponse:
        export = next((export for export in (*self.tables(), *self.pictures()) if export.name == name), None)
        if export is None:
            raise Http404(Message("export.no_such_file", "This campaign has no such file."))
        stem = re.sub(r"[^\w.-]+", "_", self.campaign.code)
        filename = f"{stem}.{export.format}" if name.startswith("campaign.") else f"{stem}-{name}"
        with reading_in(ENGLISH) if export.format in _FOR_PROGRAMS else nullcontext():
            response = HttpResponse(export.content(), content_type=CONTENT_TYPES[export.format])
        response["Content-Disposition"] = content_disposition_header(True, filename) or "attachment"
        return response

    @cached_property
    def _results(self) -> list[Result]:
        results = self.campaign.current_results().select_related("run__rig", "recorded_by")
        return list(results.prefetch_related("run__events__rig"))

    @cached_property
    def _table(self) -> ResultsTable:
        counted = as_recorded(self.campaign.kind, (vars(result.run) | vars(result) for result in self._results))
        rows = [
            ResultRow(seen, "; ".join(filter(None, (r.reason, r.note))), place=r.place, origin=r.origin, mode=r.mode)
            for seen, r in zip(counted, self._results, strict=True)
        ]
        return ResultsTable(rows=rows, unit=self.campaign.unit, quantity=quantity_of(self.campaign))

    def _results_grid(self) -> Grid:
        return writing.results_grid(self._table, about_tests(self._results))

    def _evaluation_grid(self) -> Grid:
        evaluation = self.standing.shown
        if evaluation is None or self.summary is None:
            return [[Message("report.no_evaluation", "There is no evaluation yet.")]]
        return [
            *([[OUTDATED]] if self.standing.is_outdated else []),
            *writing.summary_grid(self.summary),
            [],
            [Message("export.campaign", "Campaign"), self.campaign.code],
            [Message("export.results_used", "Results used"), len(evaluation.result_ids)],
            [Message("export.evaluated_with", "Evaluated with"), f"Runout {evaluation.software_version}"],
            [],
            [Message("export.figures", "All figures")],
            *writing.numbers_grid(evaluation.numbers),
        ]

    def _history_grid(self) -> Grid:
        titles = ["Event", "Time (UTC)", "Who", "What", "Action", "Subject", "Reason"]
        titles += ["Record", "Old", "New", "Details", "Hash"]
        with one_moment():  # Behind a pool such as PgBouncer, a cursor lasts only as long as its transaction.
            events = self.campaign.events.order_by("sequence").iterator(20)
            return [titles, *(row for event in events for row in _event_rows(event))]

    def _workbook(self) -> bytes:
        sheets = {"Results": self._results_grid(), "Evaluation": self._evaluation_grid()}
        sheets |= {"History": self._history_grid(), "Pauses and inspections": course_grid(self.campaign)}
        return writing.xlsx_bytes({name: grid for name, grid in sheets.items() if grid})

    def _json(self) -> bytes:
        campaign, evaluation = self.campaign, self.standing.shown
        names: tuple[str, ...] = (
            "code",
            "title",
            "kind",
            "status",
            "revision",
            "plan",
            "runout_cycles",
            "stress_ratio",
        )
        names += ("mean_stress", "failure_mode", "running_gear_factor")
        about = {name: getattr(campaign, name) for name in (*names, "failure_criterion", *CONDITIONS, "conditions")}
        about |= {"material": campaign.material and str(campaign.material), "method": evaluator_of(campaign)}
        figures = None
        if evaluation:
            figures = {
                name: getattr(evaluation, name) for name in ("options", "software_version", "headline", "numbers")
            }
            figures |= {"outdated": self.standing.is_outdated, "results_used": len(evaluation.result_ids)}
        document = writing.as_json(self._table, campaign=about, evaluation=figures, software_version=__version__)
        for record, result in zip(document["rows"], self._results, strict=True):
            record |= for_scripts(result)
        return writing.json_bytes(document)


def _event_rows(event: Event) -> Iterator[Sequence[Value]]:
    """A row for each record that the event changed. Its details and hash stand in the first."""
    who: list[Value] = [event.sequence, event.at, event.actor_name, title_of(event.action)]
    who += [event.action, event.subject, event.reason]
    once: list[Value] = [_values(event.data), event.hash]
    for change in event.changes or [{}]:
        record = f"{change['record']} {change['id']}" if change else None
        yield [*who, record, _values(change.get("old")), _values(change.get("new")), *once]
        once = [None, None]


def _values(values: dict[str, Any] | None) -> str | None:
    return json.dumps(for_programs(values), ensure_ascii=False) if values else None


def _picture(chart: Chart, format: Any) -> bytes:
    from campaigns.presentation.drawing import draw  # matplotlib takes half a second to load

    return charts.picture(charts.remember(chart), format) or draw(chart, format)
