"""Fill the lab of RUNOUT_HOME or DATABASE_URL for `benchmarks.load`: `python -m benchmarks.large_lab CAMPAIGNS`.

One staircase of 50 tests goes through the services, and the database then copies it with its specimens, events and
evaluations. The copies have the size and the indexes of real records, but not their hashes: this lab does not verify.
All campaigns share a material, a design and a rig, which is the worst case for the indexes on those.
"""

import sys
from typing import Any

from campaigns.base.startup import load_django

TESTS = 50
MEASURED = "MEASURED"
_IDS_PER_COPY = 1000


def fill(campaigns: int) -> None:
    from tests.support.lab import Lab, run_jobs

    lab, plan = Lab(), {"first": 300, "step": 10, "specimens": TESTS}
    model = lab.staircase("XO" * (TESTS // 2), plan=plan, stock=TESTS)
    run_jobs()
    last = model.evaluations.latest("version")
    model.evaluations.update(status=last.status, numbers=last.numbers, headline=last.headline)
    _copy_campaign(campaigns - 1)
    lab.campaign(code=MEASURED, plan=plan, stock=TESTS, design=model.design, rigs=list(model.rigs.all()))
    run_jobs()


def _copy_campaign(copies: int) -> None:
    from django.core.management.color import no_style
    from django.db import connection, transaction
    from django.db.models import F

    from campaigns.models import Campaign, Chain, Evaluation, Event, Result, Run, Specimen

    lab_events = Chain.objects.get(name="lab").length
    chain = f"'campaign-' || (1 + n * {_IDS_PER_COPY})"
    tables: list[tuple[Any, str, dict[str, str]]] = [
        (Campaign, "TRUE", {"code": "code || '-' || n"}),
        (Campaign.rigs.through, "TRUE", {}),
        (Specimen, "TRUE", {"code": "code || '-' || n"}),
        (Run, "TRUE", {}),
        (Result, "TRUE", {}),
        (Evaluation, "TRUE", {}),
        (Chain, "name <> 'lab'", {"name": chain}),
        (Event, "chain <> 'lab'", {"chain": chain}),
        (Event, "action = 'specimens.registered'", {"sequence": f"{lab_events} + n"}),
    ]
    with transaction.atomic(), connection.cursor() as cursor:
        for model, condition, given in tables:
            shifted = {name: f"{name} + n * {_IDS_PER_COPY}" for name in ("id", "campaign_id", "specimen_id", "run_id")}
            values = {field.column: f'"{field.column}"' for field in model._meta.concrete_fields}
            values |= {column: value for column, value in (shifted | given).items() if column in values}
            table, columns = model._meta.db_table, ", ".join(f'"{column}"' for column in values)
            cursor.execute(
                f"WITH RECURSIVE copies(n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM copies WHERE n < {copies}) "
                f"INSERT INTO {table} ({columns}) SELECT {', '.join(values.values())} "
                f"FROM copies, {table} WHERE {condition} ORDER BY 1"
            )
        Chain.objects.filter(name="lab").update(length=F("length") + copies)
        for statement in connection.ops.sequence_reset_sql(no_style(), [model for model, _, _ in tables]):
            cursor.execute(statement)
    if connection.vendor == "postgresql":  # Autovacuum would have done so while a real lab grew.
        connection.cursor().execute("VACUUM ANALYZE")


if __name__ == "__main__":
    load_django()
    from campaigns.server.starting import bring_up_to_date

    bring_up_to_date()
    fill(int(sys.argv[1]))
