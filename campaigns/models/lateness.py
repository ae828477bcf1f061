"""Entries that were made late, in SQL that an index can hold. A migration names this class."""

from typing import Any

from django.db import models


class Late(models.Func):
    """Whether a record was entered more than 24 hours after the time that it states in this field."""

    output_field = models.BooleanField()

    def __init__(self, stated: str) -> None:
        super().__init__("recorded_at", stated)

    def as_sql(self, compiler: Any, connection: Any, *_: Any, **__: Any) -> Any:
        recorded, stated = (compiler.compile(column)[0] for column in self.get_source_expressions())
        if connection.vendor == "sqlite":  # Times are text there, and its own functions drop the microseconds.
            return f"({recorded} > datetime(substr({stated}, 1, 19), '+1 day') || substr({stated}, 20))", ()
        return f"({recorded} - {stated} > interval '24 hours')", ()
