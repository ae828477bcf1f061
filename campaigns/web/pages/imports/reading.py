"""What the three previews share: the file, the choices in the address, and the question or error that stops it."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from functools import wraps
from typing import Any

from django.contrib import messages
from django.http import HttpRequest, HttpResponse, HttpResponseRedirect, QueryDict
from django.shortcuts import redirect, render
from django.utils.text import capfirst

from analysis import InputError
from analysis.messages import Joined, Message, Plural, translate
from campaigns.base.errors import Conflict
from campaigns.presentation import Table
from campaigns.tables import Choices, Question, ResultsTable
from campaigns.tables.choices import NO_COLUMN
from campaigns.tables.groups import AND, MOST_GROUPS, Split
from campaigns.tables.layout import Layout
from campaigns.tables.methods import VARIANTS
from campaigns.tables.phrases import rows_named
from campaigns.tables.preview import doubted_table
from campaigns.tables.problems import BadCells, column_letter, quoted, row_ranges
from campaigns.tables.shapes import result_sheets, results_layout
from campaigns.tables.sheet import cell_text
from campaigns.tables.specimens import list_layout, list_sheets
from campaigns.web.forms.imports import ChoicesForm, UploadForm, first_error
from campaigns.web.pages.common import actor, posted
from campaigns.web.pages.imports.memory import recall, remember
from campaigns.web.uploads import Upload, held, hold
from campaigns.workflow.inputs.base import errors_onto

ROWS_SHOWN = 200

_TYPED = {
    "runout_cycles": Message("import.typed.runout_cycles", "Run-out limit, cycles"),
    "skip_rows": Message("import.typed.skip_rows", "Leave out rows, such as 7, 12-15"),
}
Link = tuple[str, str]
"""Words, and the query that they lead to."""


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
        messages.info(
            request, translate(Message("import.file_gone", "That file is no longer held for preview. Send it again."))
        )
        return redirect(request.path.removesuffix("keep/").removesuffix(f"{key}/"))

    return find


class Reading:
    """The state of a preview. Every choice is in the address, so Back undoes an answer."""

    def __init__(
        self,
        request: HttpRequest,
        upload: Upload,
        form: ChoicesForm,
        *,
        specimens: bool = False,
        compares: bool = False,
    ) -> None:
        """A page that `compares` can show a table's groups side by side."""
        self.user, self.specimens, self.compares = actor(request), specimens, compares
        self.table: ResultsTable | None = None
        self.bad_rows: list[int] = []
        self.query, self.upload, self.form = request.GET, upload, form
        self.question: Question | None = None
        self.error = ""
        self.layout: Layout | None = None

    def choices(self, **more: Any) -> Choices:
        if not self.form.is_valid():
            raise first_error(self.form)
        return Choices.from_values({**self.form.cleaned_data, **more})

    @contextmanager
    def attempt(self) -> Iterator[None]:
        """Turn what stops the reading into the page's question or error, and list the file's sheets and columns."""
        try:
            yield
        except Question as question:
            self.question = question
            self.bad_rows = [row for stop in question.further if isinstance(stop, BadCells) for row in stop.rows]
        except (InputError, Conflict) as error:
            self.error = str(error)
            self.bad_rows = error.rows if isinstance(error, BadCells) else []
        sheets = []
        with suppress(InputError):
            choices = self.choices() if self.form.is_valid() else Choices()
            sheets = (list_sheets if self.specimens else result_sheets)(self.upload.data, choices)
            self.layout = (list_layout if self.specimens else results_layout)(sheets, choices)
        self.form.offer([sheet.name for sheet in sheets], self.layout)
        if self._header and not self.stopped:
            remember(self.user, self._header, self.query)

    @property
    def _header(self) -> list[str]:
        return [str(self.specimens), *self.layout.titles] if self.layout and self.layout.header else []

    def as_last_time(self) -> HttpResponse | None:
        """If this header's question was answered before, the way to the preview under those answers."""
        if self.question and self._header and not set(self.query) - {"sheet"}:
            answers = recall(self.user, self._header)
            if self.question.field in QueryDict(answers):
                return HttpResponseRedirect(
                    "?" + "&".join(filter(None, (self.query.urlencode(), answers, "answers=remembered")))
                )
        return None

    @property
    def stopped(self) -> bool:
        return bool(self.question or self.error)

    @property
    def answers(self) -> list[Link]:
        """The one question's answers, and a way past the bad cells."""
        offers = self.question.offers if self.question else []
        links = [(_worded(words), self._with(**{name: value})) for name, value, words in offers]
        if self.bad_rows and not self.question:
            skipped = ",".join(filter(None, (self.query.get("skip_rows"), row_ranges(self.bad_rows))))
            words = Plural("import.leave_out", "Leave out {n} row", "Leave out {n} rows", len(set(self.bad_rows)))
            links.append((words, self._with(skip_rows=skipped)))
        return links

    @property
    def questions(self) -> list[dict[str, Any]]:
        """Where there are several: each as a list to choose from, or a field to type in."""
        stops = [self.question, *self.question.further] if self.question else []
        found = [
            {
                "text": str(stop),
                "name": stop.field,
                "options": [] if stop.field in _TYPED else [(v, _worded(w)) for v, w in stop.answers.items()],
                "value": self.query.get(stop.field, ""),
                "others": [(name, value, _worded(words)) for name, value, words in stop.others],
            }
            for stop in stops
            if isinstance(stop, Question)
        ]
        return found if len(found) > 1 else []

    @property
    def beside_questions(self) -> list[tuple[str, str]]:
        return self.others({question["name"] for question in self.questions} - {"outcome_word"})

    @property
    def also_wrong(self) -> str:
        further = self.question.further if self.question else []
        return Joined("\n", (str(stop) for stop in further if isinstance(stop, BadCells)))

    @property
    def splits(self) -> list[tuple[Split, list[Link]]]:
        if not self.table or self.table.grouping:
            return []
        return [
            (split, self._groupings(split, Message("import.one_series", "They are one series")))
            for split in self.table.splits
        ]

    @property
    def regroupings(self) -> list[Link]:
        return (
            self._groupings(self.table.grouping, Message("import.all_as_one", "All as one series"))
            if self.table and self.table.grouping
            else []
        )

    def _groupings(self, split: Split, pooled: str) -> list[Link]:
        links: list[Link] = []
        if self.compares and len(split.sizes) <= MOST_GROUPS:
            links += [] if split.competing else self._comparisons(split)
            links.append(
                (
                    Message("import.side_by_side", "Evaluate them side by side"),
                    self._with(group_by=split.letter, group=""),
                )
            )
        for value in list(split.sizes)[:MOST_GROUPS] if self.compares or not split.competing else ():
            links.append(
                (
                    Message("import.keep_only", "Keep only {group}", group=quoted(value, 30)),
                    self._with(group_by=split.letter, group=value),
                )
            )
        links.append((pooled, self._with(group_by=NO_COLUMN, group="")))
        return [link for link in links if link[1] != self._with()]

    def _comparisons(self, split: Split) -> list[Link]:
        """By this column, and by it together with each other one that splits the rows."""
        others = [one for one in (self.table.splits if self.table else ()) if not (one is split or one.competing)]
        ways: list[tuple[str, list[str]]] = [(Message("import.compare", "Compare them as variants"), [split.letter])]
        ways += [
            (
                Message("import.compare_by_both", "Compare, also by {column}", column=one.label),
                [split.letter, one.letter],
            )
            for one in others
        ]
        return [
            (words, self._with(method=VARIANTS, group_by=AND.join(letters), group="", reference=""))
            for words, letters in ways
        ]

    @property
    def doubted(self) -> Table | None:
        return doubted_table(self.table) if self.table else None

    def unsaid(self, warnings: Sequence[str]) -> list[str]:
        """Without those that stand above their own buttons."""
        said = {split.warning for split, _ in self.splits}
        return [warning for warning in warnings if warning not in said]

    @property
    def typed(self) -> dict[str, Any] | None:
        """The field for an answer that is typed. Any row that is refused can be left out."""
        name = self.question.field if self.question else ""
        if name in ("blank_means", "outcome_word", "negative_levels") or (
            rows_named(self.error) and len(self.bad_rows) < 2
        ):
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
        """The header and the rows in question as they stand, or else the top of the file."""
        if not self.layout:
            return None
        about, body = self.rows_in_question, self.layout.body
        near = [row for row in body if {str(row.number + step) for step in (-1, 0, 1)} & about][:60]
        rows = [*self.layout.above[-5:], *self.layout.header, *(near if near and body[12:] else body[:12])]
        width = range(min(len(self.layout.titles), 20))
        lines = [[str(row.number), *(cell_text(row.at(index))[:300] for index in width)] for row in rows]
        return Table(
            Message("import.rows_in_question", "The rows in question")
            if near
            else Message("import.first_rows", "The first rows of the file"),
            [Message("table.heading.row", "Row"), *map(column_letter, width)],
            lines,
        )

    @property
    def rows_in_question(self) -> set[str]:
        texts = [self.error, *map(str, [self.question, *self.question.further] if self.question else [])]
        return {*rows_named(Joined("\n", texts)), *map(str, self.bad_rows)}

    def _with(self, **answers: str) -> str:
        query = self.query.copy()
        if "group_by" in answers and query.get("method") == VARIANTS:  # Any other grouping ends the comparison.
            answers = {"method": "", **answers}
        for name, value in answers.items():
            query.setlist(name, [*(query.getlist(name) if name == "outcome_word" else ()), *filter(None, [value])])
        return f"?{query.urlencode()}"


def _worded(words: str) -> str:
    """For a button or a list. A unit or a group is no message, and keeps its case."""
    return str(capfirst(translate(words))) if isinstance(words, Message) else words
