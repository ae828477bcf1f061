"""Keeping a Haigh diagram as a campaign of its own, so that it gets a history and a signed report."""

from collections.abc import Sequence
from typing import Any

from analysis.messages import Plural
from campaigns.evaluators import Options
from campaigns.evaluators.orders.levels import renamed
from campaigns.models import Campaign, User
from campaigns.models.conditions import CONDITIONS
from campaigns.tables import ResultRow, ResultsTable, writing
from campaigns.workflow.queries.haigh import JOINED, common, joined_amplitudes, joining_caveats, results_digest
from campaigns.workflow.services.imports import import_as_campaign

_LONGEST_CONDITIONS = 1000


def keep_haigh_diagram(
    *, actor: User, campaigns: Sequence[Campaign], code: str, title: str = "", **options: Any
) -> Campaign:
    """It holds a copy of the results as they stand; `changed_sources` tells when a source has moved on."""
    unit = campaigns[0].unit if campaigns else ""
    rows = [ResultRow(test) for test in joined_amplitudes(campaigns)]
    table = ResultsTable(rows=rows, unit=unit, quantity=renamed(Options(unit=unit), "amplitude").quantity)
    sources = ", ".join(map(_source, campaigns))  # The conditions are the manager's own text, and have one language.
    origin = f"Joined from the valid results of {sources}. Their own reports give the rigs, exclusions and corrections."
    conditions = [common(campaigns, "conditions"), origin, *joining_caveats(campaigns)]
    names = ("customer", "material", "design", "failure_criterion", *CONDITIONS)
    shared = {name: common(campaigns, name) for name in names}
    campaign, _ = import_as_campaign(
        actor=actor,
        code=code,
        title=title,
        method="mean-stress",
        name="joined-results.csv",
        data=writing.csv_bytes(writing.results_grid(table)),
        order={name: options.pop(name) for name in ("at_cycles", "extrapolate") if name in options},
        origin={JOINED: [{"id": c.pk, "code": c.code, "sha256": results_digest(c)} for c in campaigns]},
        conditions="\n".join(filter(None, conditions))[:_LONGEST_CONDITIONS],
        **{name: value for name, value in shared.items() if value not in (None, "")},
        **options,
    )
    return campaign


def _source(campaign: Campaign) -> str:
    return Plural(
        "haigh.source",
        "{campaign} (revision {revision}, {n} test)",
        "{campaign} (revision {revision}, {n} tests)",
        campaign.tests_done,
        campaign=campaign,
        revision=campaign.revision,
    )
