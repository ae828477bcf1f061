"""Fields in which each line is a name, a colon, and what it names."""

import re
from typing import Any

from django import forms

from analysis.messages import Message


class NamedLinesField(forms.CharField):
    """It gives the texts by their names."""

    def __init__(self, **options: Any) -> None:
        super().__init__(widget=forms.Textarea({"rows": 3}), **{"required": False, **options})

    def prepare_value(self, value: Any) -> Any:
        return "\n".join(f"{name}: {text}" for name, text in value.items()) if isinstance(value, dict) else value

    def clean(self, value: Any) -> Any:
        named: dict[str, str] = {}
        for line in filter(str.strip, super().clean(value).splitlines()):
            name, _, text = map(str.strip, line.partition(":"))
            if not (name and text):
                raise forms.ValidationError(
                    Message("form.line_shape", "“{line}” needs a name, a colon and then its value.", line=line)
                )
            if name in named:
                raise forms.ValidationError(Message("project.factor_twice", "“{word}” is given twice.", word=name))
            named[name] = text
        return named


class FactorsField(NamedLinesField):
    """Values stand between semicolons or, without any, between commas other than decimal ones."""

    def prepare_value(self, value: Any) -> Any:
        if isinstance(value, list):
            between = "; " if any("," in text for factor in value for text in factor["values"]) else ", "
            value = {factor["name"]: between.join(factor["values"]) for factor in value}
        return super().prepare_value(value)

    def clean(self, value: Any) -> Any:
        return [{"name": name, "values": _values(text)} for name, text in super().clean(value).items()]


def _values(text: str) -> list[str]:
    return [value.strip() for value in re.split(";" if ";" in text else r"(?<!\d),|,(?!\d)", text) if value.strip()]
