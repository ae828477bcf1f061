"""Fill the lab of RUNOUT_HOME or DATABASE_URL with years of campaigns: `python -m benchmarks.large_lab CAMPAIGNS`.

A project of two staircases goes through the services, and the database then copies it to earlier and later days. Each
campaign has a correction, an exclusion, a pause and a late entry, and its last tests overlap the next campaign's first.
The copies have the size and the indexes of real records, but not their hashes: this lab does not verify. All campaigns
share a material, a design and a rig, which is the worst case for the indexes on those.

This file also runs on the code of release 1.1.0, which has no projects.
"""

import sys
from datetime import datetime, timedelta
from importlib import import_module
from importlib.util import find_spec
from typing import Any

from campaigns.base.startup import load_django

TESTS = 50
MEASURED = "MEASURED"
_YEARS = 6
"""The two real campaigns lie so far back, in the middle of their copies."""
_HOUR = timedelta(hours=1)


class Archive:
    """The real ones are `approved` and `completed`. `running` is today's, and has no result yet."""

    def __init__(self, lab: Any, tests: int = TESTS) -> None:
        from campaigns.base import clock
        from campaigns.models import Chain

        self.lab, self.tests, self.copies = lab, tests, 0
        self.plan = {"first": 300, "step": 10, "specimens": tests}
        self.apart = (tests - 2) * _HOUR
        start = clock.now().replace(microsecond=0) - timedelta(days=365 * _YEARS)
        self.design, self.rig = lab.design(), self._rig(first_lapse=start + timedelta(days=6))
        before, lab_events = _last_ids(), Chain.objects.get(name="lab").length
        self.approved, self.completed = self._project(start)
        self._ids = {model: (before[model], last) for model, last in _last_ids().items() if last > before[model]}
        self._lab_events = lab_events, Chain.objects.get(name="lab").length
        self.running = self._campaign(MEASURED, self.rig)
        self._campaign("BESIDE", lab.rig())  # It draws on the same stock, so the two rigs take turns.

    def _rig(self, first_lapse: datetime) -> Any:
        """An ultrasonic one, so that a test takes an hour. Each year's calibration comes two days late."""
        from campaigns.base import clock
        from campaigns.workflow.services.rigs import record_calibration

        rig = self.lab.rig(calibrated=False, frequency_hz=20_000)
        for day in (first_lapse.date() + timedelta(days=365 * year + 2) for year in range(-_YEARS - 1, _YEARS + 1)):
            record_calibration(
                actor=self.lab.manager, rig=rig, calibrated_on=min(day, clock.today()), due_on=day + timedelta(days=362)
            )
        return rig

    def _campaign(self, code: str, rig: Any) -> Any:
        return self.lab.campaign(code=code, plan=self.plan, stock=self.tests + 1, design=self.design, rigs=[rig])

    def _project(self, start: datetime) -> list[Any]:
        from campaigns.base import clock
        from tests.support.lab import run_jobs
        from tests.support.signoff import approve, sign

        both = [self._staircase("APPROVED", start), self._staircase("COMPLETED", start + self.apart)]
        with clock.fixed_at(start + 3 * self.apart):
            if find_spec("campaigns.workflow.projects"):
                from campaigns.workflow.projects.services import assign_campaign, open_project

                project = open_project(actor=self.lab.manager, code="PROJECT", customer="Acme")
                for campaign, variant in zip(both, ("ground", "peened"), strict=True):
                    assign_campaign(actor=self.lab.manager, campaign=campaign, project=project, variant=variant)
            run_jobs()
            for campaign in both:
                campaign.refresh_from_db()
            sign(self.lab, both[0])
            approve(self.lab, both[0])
        return both

    def _staircase(self, code: str, start: datetime) -> Any:
        from campaigns.base import clock
        from campaigns.workflow.services.run_events import pause_run, resume_run
        from tests.support.evidence import correct

        lab = self.lab
        with clock.fixed_at(start):
            campaign = self._campaign(code, self.rig)
        for place in range(self.tests + 1):
            at = start + place * _HOUR
            with clock.fixed_at(at):
                run = lab.start(campaign)
            if place == 1:
                with clock.fixed_at(at + _HOUR / 6):
                    pause_run(actor=lab.operator, run=run, cycles=1000, reason="A look at the clamp.")
                with clock.fixed_at(at + _HOUR / 3):
                    resume_run(actor=lab.operator, run=run)
            with clock.fixed_at(at + (30 if place == 3 else 0.9) * _HOUR):
                outcome = ("failure", 400_000 + 5000 * place) if place % 2 else ("runout",)
                result = lab.log(run, *outcome, ended_at=at + 0.8 * _HOUR)
                if place == 0:
                    correct(lab, result, "invalid", why="The clamp slipped.")
        return campaign

    def grow_to(self, campaigns: int) -> None:
        """Or to one fewer, since they come in pairs."""
        from django.core.management.color import no_style
        from django.db import connection, transaction

        from campaigns.models import Campaign

        pairs = (campaigns - Campaign.objects.count()) // 2
        with transaction.atomic(), connection.cursor() as cursor:
            for statement in self._copying(pairs):
                cursor.execute(statement)
            for statement in connection.ops.sequence_reset_sql(no_style(), list(self._ids)):
                cursor.execute(statement)
            if connection.vendor == "postgresql":
                # Foreign keys are checked at the commit. By the plans made for tiny tables, each would scan a table.
                cursor.execute("ANALYZE")
        self.copies += pairs

    def _copying(self, pairs: int) -> list[str]:
        """In the statements, `n` counts the new copies from 0."""
        from django.db import connection

        from campaigns.models import Campaign, Chain, Evaluation, Event

        last_ids, length = _last_ids(), Chain.objects.get(name="lab").length
        shifts = {model: f"{last_ids[model] - low} + n * {high - low}" for model, (low, high) in self._ids.items()}
        copy = f"(n + {self.copies + 2})"
        hours = f"({copy} / 2 * (1 - {copy} % 2 * 2) * {2 * self.apart // _HOUR})"  # Later and earlier by turns.
        moved = f"datetime(@, {hours} || ' hours')" if connection.vendor == "sqlite" else f"@ + {hours} * interval '1h'"
        ids = (self.approved.pk, self.completed.pk)
        chains = {
            f"'{kind}{pk}'": f"'{kind}' || ({pk} + {shifts[Campaign]})"
            for kind in ("campaign-", "seals-")
            for pk in ids
        }
        renamed = f"CASE @ {' '.join(f'WHEN {old} THEN {new}' for old, new in chains.items())} ELSE @ END"
        first, last = self._lab_events
        special: dict[tuple[Any, str], str] = {
            (Chain, "name"): renamed,
            (Event, "chain"): renamed,
            (Event, "sequence"): f"@ + CASE chain WHEN 'lab' THEN {length - first} + n * {last - first} ELSE 0 END",
        }
        if project := getattr(self.completed, "project", None):
            named = f"""'"project":' || ({project.pk} + {shifts[type(project)]})"""
            special[Event, "payload"] = f"""replace(@, '"project":{project.pk}', {named})"""
        done = self.completed.evaluations.latest("version").pk
        for name in ("status", "numbers", "headline"):  # In use, each result gets its evaluation.
            special[Evaluation, name] = f"(SELECT @ FROM campaigns_evaluation WHERE id = {done})"

        def value(model: Any, field: Any) -> str:
            target = model if field.primary_key else field.related_model
            if target in shifts:
                formula = f"CASE WHEN @ > {self._ids[target][0]} THEN @ + {shifts[target]} ELSE @ END"
            elif field.name in ("code", "specimen_code"):
                formula = f"{copy} || '-' || @"
            else:
                formula = moved if field.get_internal_type() == "DateTimeField" else "@"
            return special.get((model, field.name), formula).replace("@", f'"{field.column}"')

        rows = {model: f"id > {low} AND id <= {high}" for model, (low, high) in self._ids.items()}
        statements = [f"UPDATE campaigns_chain SET length = {length + pairs * (last - first)} WHERE name = 'lab'"]
        for model, condition in (rows | {Chain: f"name IN ({', '.join(chains)})"}).items():
            table, fields = model._meta.db_table, model._meta.concrete_fields
            columns = ", ".join(f'"{field.column}"' for field in fields)
            statements.append(
                f"WITH RECURSIVE copies(n) AS (SELECT 0 UNION ALL SELECT n + 1 FROM copies WHERE n < {pairs - 1}) "
                f"INSERT INTO {table} ({columns}) SELECT {', '.join(value(model, field) for field in fields)} "
                f"FROM copies, {table} WHERE {condition} AND n < {pairs} ORDER BY 1"
            )
        return statements


def _last_ids() -> dict[Any, int]:
    """Of the tables that grow with the campaigns."""
    from django.apps import apps
    from django.db.models import Max

    names = [
        "project",
        "campaign",
        "campaign_rigs",
        "specimen",
        "run",
        "runevent",
        "result",
        "evaluation",
        "signature",
        "event",
    ]
    models = apps.get_app_config("campaigns").get_models(include_auto_created=True)
    return {
        model: model._default_manager.aggregate(last=Max("pk"))["last"] or 0
        for model in models
        if model._meta.model_name in names
    }


def fill(lab: Any, campaigns: int) -> Archive:
    from django.db import connection

    from campaigns.evidence.signoff.services import set_letterhead
    from tests.support.lab import run_jobs

    set_letterhead(actor=lab.manager, name="Simulated lab")
    archive = Archive(lab)
    search = find_spec("campaigns.workflow.search") and import_module("campaigns.workflow.search")
    if search:  # Its index is built at once, as in an upgrade.
        search.remove()
    archive.grow_to(campaigns)
    if search:
        search.install()
    run_jobs()
    if connection.vendor == "postgresql":  # Autovacuum would have done so while a real lab grew.
        connection.cursor().execute("VACUUM")
    return archive


if __name__ == "__main__":
    load_django()
    from campaigns.server.starting import bring_up_to_date
    from tests.support.lab import Lab

    bring_up_to_date()
    fill(Lab(), int(sys.argv[1]))
