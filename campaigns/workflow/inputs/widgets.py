"""Django's plain inputs and lists, written without their templates, which took a good part of each form's time."""

from collections.abc import Callable, Mapping
from typing import Any

from django.template import Context
from django.template.base import render_value_in_context
from django.utils.html import conditional_escape
from django.utils.safestring import SafeData

Widget = Mapping[str, Any]
"""What a widget hands to its template."""


def _input(widget: Widget) -> str:
    value = "" if widget["value"] is None else f' value="{_as_it_is(widget["value"])}"'
    return f'<input type="{_as_it_is(widget["type"])}" name="{_as_it_is(widget["name"])}"{value}{_attributes(widget)}>'


def _select(widget: Widget) -> str:
    lines, context = [], Context()
    for heading, options, _ in widget["optgroups"]:
        own = [
            f'<option value="{_as_it_is(option["value"])}"{_attributes(option)}>'
            f"{render_value_in_context(option['label'], context)}</option>"
            for option in options
        ]
        if heading:
            own = [f'<optgroup label="{render_value_in_context(heading, context)}">', *own, "</optgroup>"]
        lines += own
    return "\n".join([f'<select name="{_as_it_is(widget["name"])}"{_attributes(widget)}>', *lines, "</select>"])


def _attributes(widget: Widget) -> str:
    return "".join(
        f" {_as_it_is(name)}" if value is True else f' {_as_it_is(name)}="{_as_it_is(value)}"'
        for name, value in widget["attrs"].items()
        if value is not False
    )


def _as_it_is(value: Any) -> str:
    """Escaped, but not put into the reader's format."""
    return conditional_escape(value if isinstance(value, SafeData) else str(value))


WRITERS: dict[str, Callable[[Widget], str]] = {
    f"django/forms/widgets/{name}.html": _select if name == "select" else _input
    for name in ("select", "text", "number", "hidden", "checkbox", "file")
}
