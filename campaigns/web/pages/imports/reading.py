"""What the three previews share: the file, the choices in the address, and the question or error that stops it."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import wraps
from typing import Any

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils.text import capfirst

from analysis import InputError
from campaigns.base.errors import Conflict
from campaigns.presentation import Table
from campaigns.tables import Choices, Question
from campaigns.tables.files import read_sheets
from campaigns.tables.layout import HeaderFinder, Layout, find_layout
from campaigns.tables.problems import column_letter
from campaigns.tables.sheet import cell_text
from campaigns.web.forms.imports import ChoicesForm, UploadForm, first_error
from campaigns.web.pages.common import actor, posted
from campaigns.web.uploads import Upload, held, hold
from campaigns.workflow.inputs.base import errors_onto

ROWS_SHOWN = 200

_TYPED = {"runout_cycles": "Run-out limit, cycles", "skip_rows": "Leave out rows, such as 7, 12-15"}
_ALL_BROKE = ("all_broke", "true", "There were no run-outs: all broke")


def upload_page(request: HttpRequest, **context: Any) -> HttpResponse:
    """Take a file, and go on to its preview, whose address is this page's with the file's key."""
    form = UploadForm(posted(request), request.FILES or None)
    if form.is_valid():
        with errors_onto(form):
            return redirect(f"{request.path}{hold(actor(request), form.upload())}/")
    return render(request, "imports/upload.html", {"form": form, **context})


def with_upload(view: Callable[..., HttpResponse]) -> Callable[..., HttpResponse]:
    @wraps(view)
    def find(request: HttpRequest, key: str, **kwargs: Any) -> HttpResponse:
        if upload := held(actor(request), key):
            return view(request, upload, **kwargs)
        messages.info(request, "That file is no longer held for preview. Send it again.")
        return redirect(request.path.removesuffix("keep/").removesuffix(f"{key}/"))

    return find


class Reading:
    """The state of a preview. Every choice is in the address, so Back undoes an answer."""

    def __init__(self, request: HttpRequest, upload: Upload, form: ChoicesForm) -> None:
        self.query, self.upload, self.form = request.GET, upload, form
        self.question: Question | None = None
        self.error = ""
        self.layout: Layout | None = None

    def choices(self, **more: Any) -> Choices:
        if not self.form.is_valid():
            raise first_error(self.form)
        return Choices.from_values({**self.form.cleaned_data, **more})

    @contextmanager
    def attempt(self, find_header: HeaderFinder) -> Iterator[None]:
        """Turn what stops the reading into the page's question or error, and list the file's sheets and columns."""
        try:
            yield
        except Question as question:
            self.question = question
        except (InputError, Conflict) as error:
            self.error = str(error)
        sheets = []
        with suppress(InputError):
            choices = self.choices() if self.form.is_valid() else Choices()
            sheets = read_sheets(self.upload.data, encoding=choices.encoding, separator=choices.separator)
            self.layout = find_layout(sheets, choices, find_header)
        self.form.offer([sheet.name for sheet in sheets], self.layout)

    @property
    def stopped(self) -> bool:
        return bool(self.question or self.error)

    @property
    def answers(self) -> list[tuple[str, str]]:
        """The question's answers in words, each with the query that gives it."""
        if not self.question:
            return []
        found = [(self.question.field, value, words) for value, words in self.question.answers.items()]
        if not found and self.question.field in ("runout_cycles", "outcome_column"):
            found.append(_ALL_BROKE)
        # A unit is its own wording, and keeps its case.
        return [(words if words == value else capfirst(words), self._with(name, value)) for name, value, words in found]

    @property
    def typed(self) -> dict[str, Any] | None:
        """The field for an answer that is typed. Any row that is refused can be left out."""
        name = self.question.field if self.question else ""
        if name in ("blank_means", "outcome_word") or self.error.startswith("Row "):
            name = "skip_rows"
        if name not in _TYPED:
            return None
        return {"name": name, "label": _TYPED[name], "value": self.query.get(name, ""), "others": self.others([name])}

    def others(self, names: Any) -> list[tuple[str, str]]:
        """The query's values that a form with these fields must carry along."""
        return [(name, value) for name, values in self.query.lists() if name not in names for value in values]

    @property
    def beside_choices(self) -> list[tuple[str, str]]:
        return self.others(self.form.fields)

    @property
    def cells(self) -> Table | None:
        """The top of the file as it stands, to answer a question by."""
        if not self.layout:
            return None
        rows = [*self.layout.above[-5:], *self.layout.header, *self.layout.body][:15]
        width = range(min(len(self.layout.titles), 20))
        lines = [[str(row.number), *(cell_text(row.at(index))[:40] for index in width)] for row in rows]
        return Table("The first rows of the file", ["Row", *map(column_letter, width)], lines)

    def _with(self, name: str, value: str) -> str:
        query = self.query.copy()
        query.setlist(name, [*(query.getlist(name) if name == "outcome_word" else ()), value])
        return f"?{query.urlencode()}"
