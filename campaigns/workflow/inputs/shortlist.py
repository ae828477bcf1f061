"""Choosing among campaigns, of which a lab may have thousands. The newest are listed, and all on request."""

from collections.abc import Callable
from contextvars import ContextVar
from html import escape
from typing import Any

from django import forms
from django.forms.utils import flatatt
from django.forms.widgets import ChoiceWidget
from django.utils.html import format_html, format_html_join
from django.utils.safestring import SafeString

from analysis.messages import Message, translate

NEWEST = 60
ASKS_FOR_ALL = "all-campaigns"
"""In a page's address."""
listing_all = ContextVar("listing_all", default=False)


def code_and_title(campaign: Any) -> str:
    return f"{campaign.code}: {campaign.title}"[:80] if campaign.title else campaign.code


class _Shortlist(ChoiceWidget):
    """For a model choice field, which still accepts any of its campaigns. A template for each would be too slow."""

    def __init__(self, label: Callable[[Any], str] = code_and_title) -> None:
        super().__init__()
        self.label = label

    def render(self, name: str, value: Any, attrs: Any = None, renderer: Any = None) -> SafeString:
        offered: Any = self.choices
        key, chosen = offered.field.to_field_name or "id", self.format_value(value) or []
        campaigns = offered.queryset.values_list("id", "code", "title", "stress_ratio", named=True)
        rows, more = list(campaigns if listing_all.get() else campaigns[: NEWEST + 1]), ""
        if len(rows) > NEWEST and not listing_all.get():
            rows.pop()
            possible = [one for one in chosen if "\0" not in one and (key == "code" or _is_an_id(one))]
            rows += campaigns.filter(**{f"{key}__in": possible}).exclude(pk__in=[row.id for row in rows])
            words = translate(Message("choice.older_campaigns", "List the older campaigns too"))
            more = format_html('<p class="help"><a href="?{}" data-lists="{}">{}</a></p>', ASKS_FOR_ALL, name, words)
        options = [(str(getattr(row, key)), translate(self.label(row))) for row in rows]
        return format_html("{}{}", self._control(name, options, chosen, self.build_attrs(self.attrs, attrs)), more)

    def _control(self, name: str, options: list[tuple[str, str]], chosen: list[str], attrs: dict[str, Any]) -> str:
        raise NotImplementedError


class CampaignSelect(_Shortlist, forms.Select):
    def _control(self, name: str, options: list[tuple[str, str]], chosen: list[str], attrs: dict[str, Any]) -> str:
        offered: Any = self.choices
        every = [("", str(translate(offered.field.empty_label))), *options]
        listed = SafeString(
            "".join(
                f'<option value="{escape(value)}"{" selected" * (value in chosen)}>{escape(label)}</option>'
                for value, label in every
            )
        )
        return format_html('<select name="{}"{}>{}</select>', name, flatatt(attrs), listed)


class CampaignTicks(_Shortlist, forms.CheckboxSelectMultiple):
    def _control(self, name: str, options: list[tuple[str, str]], chosen: list[str], attrs: dict[str, Any]) -> str:
        rows = ((name, value, " checked" * (value in chosen), label) for value, label in options)
        row = '<div><label><input type="checkbox" name="{}" value="{}"{}> {}</label></div>'
        return format_html('<div id="{}">{}</div>', attrs["id"], format_html_join("", row, rows))


def _is_an_id(text: str) -> bool:
    return text.isascii() and text.isdigit() and len(text) < 19
