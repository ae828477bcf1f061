"""Warnings that are stored with a record, and can still be put into another language."""

from collections.abc import Iterable, Mapping
from typing import Any, Self

from django.db import models

from analysis.stored_messages import MESSAGES, restore_messages, with_messages
from campaigns.models.base import Recorded


def restored_warnings(warnings: Iterable[str], stored: Mapping[str, Any] | None) -> list[str]:
    """From the values of `warnings` and `warning_messages`. A warning that has no message stays as it is."""
    known = {text: text for text in restore_messages(stored or {}).get("warnings", ())}
    return [known.get(text, text) for text in warnings]


class _WarningMessages(models.JSONField):
    def pre_save(self, model_instance: Any, add: bool) -> Any:
        stored = with_messages({"warnings": model_instance.warnings}) if model_instance.warnings else {}
        model_instance.warning_messages = stored if MESSAGES in stored else None
        return model_instance.warning_messages

    def deconstruct(self) -> Any:
        name, _, *arguments = super().deconstruct()
        return name, "django.db.models.JSONField", *arguments


class Warned(Recorded):
    """Its `warnings` are the record, in English. What words them again lies beside them, outside the history."""

    UNRECORDED = ("warning_messages",)

    warning_messages = _WarningMessages(null=True, blank=True)

    class Meta:
        abstract = True

    def save(self, **options: Any) -> None:
        if "warnings" in (options.get("update_fields") or ()):
            options["update_fields"] = [*options["update_fields"], "warning_messages"]
        super().save(**options)

    @classmethod
    def from_db(cls, *arguments: Any, **options: Any) -> Self:
        record = super().from_db(*arguments, **options)
        values = vars(record)
        if values.get("warning_messages") and "warnings" in values:
            values["warnings"] = restored_warnings(values["warnings"], values["warning_messages"])
        return record
