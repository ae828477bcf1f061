"""A table in a request: as a file, as text or as rows, with the choices that settle what it leaves open."""

import json
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

from rest_framework import serializers

from analysis import InputError, Outcome
from analysis.messages import Joined, Message, sentences
from campaigns.tables import Question
from campaigns.tables.choices import CONVENTIONS, FAILURE_CYCLES, LOADINGS, NEGATIVE_LEVELS, ROLES, SHAPES, STRAIN_UNITS
from campaigns.tables.delimited import SEPARATORS
from campaigns.tables.problems import RESULTS_FILE, BadCells
from campaigns.tables.units import CYCLE_UNITS
from campaigns.web.api.base import LongList, Number

OUTCOMES = [outcome.value for outcome in Outcome]


def optional_text(help_text: str, **options: Any) -> serializers.CharField:
    return serializers.CharField(required=False, help_text=help_text, **{"max_length": 500, **options})


def one_of(*values: str) -> serializers.RegexField:
    """A choice that adds no named enumeration to the schema."""
    return serializers.RegexField(f"^({'|'.join(values)})$", required=False, help_text=f"One of: {', '.join(values)}.")


class TableSerializer(serializers.Serializer):
    """Send exactly one of `file`, `text` and `rows`. The other fields are needed only where a refusal names them."""

    roles: Mapping[str, str] = ROLES

    file = serializers.FileField(required=False, help_text="CSV, text, xlsx, xls, ods or JSON, as multipart.")
    text = optional_text("The content of a text file.", max_length=None, trim_whitespace=False)
    rows = LongList(
        child=serializers.DictField(), required=False, max_length=RESULTS_FILE.rows, help_text="An object for each row."
    )
    sheet = optional_text("By name or number.")
    encoding = optional_text("Such as cp1250.")
    separator = one_of(*SEPARATORS)
    decimal = one_of("point", "comma")
    header_row = serializers.IntegerField(required=False, min_value=0, help_text="0 if there is no header.")
    skip_rows = optional_text("Such as 7,12-15.")

    def get_fields(self) -> dict[str, serializers.Field]:
        columns = {
            f"{role}_column": optional_text(f"The {name}: a letter, a title or none.")
            for role, name in self.roles.items()
        }
        return {**super().get_fields(), **columns}


class ResultsTableSerializer(TableSerializer):
    stress_unit = optional_text("Such as MPa, ksi, kN or none. Stresses are converted to MPa.")
    cycles_unit = one_of(*CYCLE_UNITS)
    strain_unit = one_of(*STRAIN_UNITS)
    levels_are = one_of(*CONVENTIONS)
    shape = one_of(*SHAPES)
    group_by = optional_text("The column that names the series or variants; A+B for several; none to pool them.")
    group = optional_text("The one series to keep.")
    runout_cycles = Number(required=False, min_value=1, help_text="The run-out limit.")
    notches = serializers.IntegerField(required=False, min_value=1, max_value=1000)
    fill_down = serializers.BooleanField(required=False, help_text="An empty stress is that of the row above.")
    all_broke = serializers.BooleanField(required=False, help_text="A table without outcomes has no run-outs.")
    one_means = one_of("failure", "runout")
    blank_means = one_of(*OUTCOMES)
    failure_cycles = one_of(*FAILURE_CYCLES)
    negative_levels = one_of(*NEGATIVE_LEVELS)
    loading = one_of(*LOADINGS)
    outcome_word = LongList(
        child=serializers.CharField(max_length=500), required=False, max_length=100, help_text="Each as WORD=OUTCOME."
    )


class AccountSerializer(serializers.Serializer):
    understood = serializers.ListField(child=serializers.CharField(), help_text="How the table was read, in words.")
    warnings = serializers.ListField(child=serializers.CharField())


def sent_table(values: Mapping[str, Any]) -> tuple[str, bytes]:
    """A name for the table, and its bytes."""
    if sum(name in values for name in ("file", "text", "rows")) != 1:
        raise InputError(
            Message("table.send_one_table", "Send the table as exactly one of file, text and rows."), field="file"
        )
    if file := values.get("file"):
        RESULTS_FILE.check_size(file.size)
        return file.name, file.read()
    if "text" in values:
        return "table.txt", values["text"].encode()
    return "table.json", json.dumps({"rows": values["rows"]}, separators=(",", ":"), default=str).encode()


@contextmanager
def naming_parameters() -> Iterator[None]:
    """Turn the reader's question into a refusal of the parameter that answers it."""
    try:
        yield
    except Question as question:
        raise InputError(sentences(*map(_told, (question, *question.further))), field=question.field) from None
    except BadCells as error:
        advice = Message("table.send_skip_rows", "To leave rows out, send skip_rows.")
        raise InputError(sentences(str(error), advice), field=error.field) from None


def _told(stop: InputError) -> str:
    if not isinstance(stop, Question):
        return str(stop)
    answers = Joined(
        "; ",
        (
            Message("table.answer", "{value} ({meaning})", value=value, meaning=meaning)
            for value, meaning in stop.answers.items()
        ),
    )
    if answers and stop.field != "runout_cycles":
        advice = Message("table.send_one_of", "Send {field} as one of: {answers}.", field=stop.field, answers=answers)
    else:
        advice = Message("table.send", "Send {field}.", field=stop.field)
    others = (
        Message("table.or_send", "Or send {name} as {value} ({meaning}).", name=name, value=value, meaning=meaning)
        for name, value, meaning in stop.others
    )
    return sentences(str(stop), advice, *others)
