"""The form that all pages build on: fields in groups, some shown only for some choices."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any, ClassVar

from django import forms
from django.core.exceptions import NON_FIELD_ERRORS, ValidationError
from django.db import models
from django.forms.renderers import TemplatesSetting
from django.http import HttpRequest

from analysis import InputError, NotEstimable
from analysis.messages import sentences
from campaigns.base.errors import Conflict, StorageError
from campaigns.workflow.inputs.fields import PercentField, field_for, reason_field
from campaigns.workflow.inputs.widgets import WRITERS


class Renderer(TemplatesSetting):
    field_template_name = "forms/field.html"

    def render(self, template_name: str, context: dict[str, Any], request: HttpRequest | None = None) -> str:
        if write := WRITERS.get(template_name):
            return write(context["widget"])
        return super().render(template_name, context, request)


@dataclass(frozen=True)
class Group:
    """A fieldset. A `folded` one opens by itself when it holds an error."""

    title: str
    fields: Sequence[str]
    folded: bool = False
    note: str = ""


class Form(forms.Form):
    template_name = "forms/form.html"

    groups: Sequence[Group] = ()
    """Fields in no group come first."""
    shown_when: ClassVar[Mapping[str, tuple[str, Sequence[str]]]] = {}
    """Field: (another field, the values of it for which this one is shown). A hidden field is left out of the data."""
    error_fields: ClassVar[Mapping[str, str]] = {}
    """A service's name for a value: the field that shows its errors, where the two differ."""

    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        self.label_suffix = ""

    def add_model_fields(self, model: type[models.Model], *names: str, **options: Any) -> None:
        for name in names:
            self.fields[name] = field_for(model, name, **options)

    def layout(self) -> list[dict[str, Any]]:
        grouped = {name for group in self.groups for name in group.fields}
        visible = self.visible_fields()
        mixed = any(not field.field.required for field in visible)
        loose = Group("", [field.name for field in visible if field.name not in grouped])
        sets = [(g, [self[name] for name in g.fields if name in self.fields]) for g in (loose, *self.groups)]
        return [
            {
                "group": group,
                "fields": [(field, self._condition(field.name), mixed and self._is_missing(field)) for field in fields],
                "has_errors": any(field.errors for field in fields),
            }
            for group, fields in sets
            if fields
        ]

    def clean(self) -> dict[str, Any]:
        for name, (switch, values) in self.shown_when.items():
            if name in self.fields and self.cleaned_data.get(switch) not in values:
                self.cleaned_data.pop(name, None)
                self.errors.pop(name, None)
        return self.cleaned_data

    def _is_missing(self, field: forms.BoundField) -> bool:
        """Required, and still empty. That is said only where the form has other fields that may stay so."""
        preselected = field.widget_type == "select" and not field.field.widget.use_required_attribute(None)
        return field.field.required and field.value() in (None, "") and not preselected

    def _condition(self, name: str) -> str:
        if name not in self.shown_when:
            return ""
        switch, values = self.shown_when[name]
        return f"{self.add_prefix(switch)}={','.join(values)}"


class ReasonForm(Form):
    reason = reason_field()


@contextmanager
def errors_onto(*pages_forms: forms.Form) -> Iterator[None]:
    """Put a service's refusal beside the field that it names, or at the top of the first form, and carry on."""
    try:
        yield
    except InputError as error:
        _add(pages_forms, error.field, str(error), error)
    except ValidationError as error:
        by_field = error.message_dict if hasattr(error, "error_dict") else {NON_FIELD_ERRORS: error.messages}
        for name, messages in by_field.items():
            _add(pages_forms, name, sentences(*messages))
    except (Conflict, NotEstimable, StorageError) as error:
        _add(pages_forms, None, str(error))


def _add(pages_forms: Sequence[forms.Form], name: str | None, message: str, error: InputError | None = None) -> None:
    for form in pages_forms:
        own = getattr(form, "error_fields", {}).get(name, name)
        if own in form.fields and not form[own].is_hidden:
            in_percent = isinstance(form.fields[own], PercentField)
            form.add_error(own, PercentField.reworded(error) if error and in_percent else message)
            return
    pages_forms[0].add_error(None, message)
