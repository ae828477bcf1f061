"""Fields in which Runout stores words of its own, which can still be put into another language."""

from collections.abc import Mapping
from functools import cache
from typing import Any, Self

from django.db import models

from analysis.stored_messages import messages_of, restore_messages


class MessagesOf(models.JSONField):
    """What words the fields in `texts` again; they hold the English. In a record of the history, call it `messages`."""

    def __init__(self, *texts: str, **options: Any) -> None:
        self.texts = texts
        super().__init__(**{"default": dict, "blank": True, **options})

    def pre_save(self, model_instance: Any, add: bool) -> Any:
        messages = messages_of({name: getattr(model_instance, name) for name in self.texts})
        setattr(model_instance, self.attname, messages)
        return messages

    def deconstruct(self) -> Any:
        name, _, *arguments = super().deconstruct()
        return name, "django.db.models.JSONField", *arguments


class Worded(models.Model):
    """A model with a `MessagesOf`. Its texts are messages again when it is loaded, unless that field is deferred."""

    class Meta:
        abstract = True

    def save(self, **options: Any) -> None:
        if names := set(options.get("update_fields") or ()):
            options["update_fields"] = names | {f.name for f in message_fields(type(self)) if names & set(f.texts)}
        super().save(**options)

    @classmethod
    def from_db(cls, *arguments: Any, **options: Any) -> Self:
        record = super().from_db(*arguments, **options)
        vars(record).update(restored_texts(cls, vars(record)))
        return record

    @classmethod
    def with_messages(cls, **values: Any) -> dict[str, Any]:
        """For a queryset's `update`, which must set all of the texts that have words."""
        return values | {
            field.name: messages_of(texts)
            for field in message_fields(cls)
            if (texts := {name: values[name] for name in field.texts if name in values})
        }


@cache
def message_fields(model: type[models.Model]) -> list[MessagesOf]:
    return [field for field in model._meta.fields if isinstance(field, MessagesOf)]


def restored_texts(model: type[models.Model], values: Mapping[str, Any]) -> dict[str, Any]:
    """Those of a row's values that have messages, with them."""
    restored: dict[str, Any] = {}
    for field in message_fields(model):
        if messages := values.get(field.name):
            restored |= restore_messages({name: values[name] for name in field.texts if name in values}, messages)
    return restored
