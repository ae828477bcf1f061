"""Saving many new records in little time, since on SQLite every other writer waits meanwhile."""

from collections.abc import Sequence

from django.db import connections
from django.db.models import QuerySet

from campaigns.history.writing import Change, snapshot
from campaigns.models.base import Recorded


class Batch:
    """Unsaved records of one model, turned into their rows and their history values ahead of the transaction.

    `bulk_create` does that work while it inserts, and it is most of its time.
    """

    def __init__(self, model: type[Recorded], records: Sequence[Recorded]) -> None:
        database = connections["default"]
        self.records = records
        self._fields = [field for field in model._meta.fields if not field.primary_key]
        self._rows = [[f.get_db_prep_save(f.pre_save(r, True), database) for f in self._fields] for r in records]
        self._values = [snapshot(record) for record in records]

    def set(self, name: str, numbers: Sequence[int]) -> None:
        """Give each record an id or a number that is known only under the lock."""
        column, field = next((column, field) for column, field in enumerate(self._fields) if field.name == name)
        for record, row, values, number in zip(self.records, self._rows, self._values, numbers, strict=True):
            vars(record)[field.attname] = row[column] = values[name] = number

    def insert(self, own: QuerySet) -> list[Change]:
        """Save them. `own` finds just these records afterwards, to learn their ids."""
        database, model = connections["default"], own.model
        table, *columns = map(database.ops.quote_name, (model._meta.db_table, *(str(f.column) for f in self._fields)))
        statement = f"INSERT INTO {table} ({', '.join(columns)}) VALUES ({', '.join(['%s'] * len(columns))})"
        with database.cursor() as cursor:
            cursor.executemany(statement, self._rows)
        ids = own.order_by("pk").values_list("pk", flat=True)
        for record, pk in zip(self.records, ids, strict=True):
            record.pk, record._state.adding = pk, False
        return [
            {"record": model._meta.model_name, "id": record.pk, "old": None, "new": values}
            for record, values in zip(self.records, self._values, strict=True)
        ]
