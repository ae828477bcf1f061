"""The forecast: the lab's futures, and what they say of each campaign, project and rig."""

import math
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import replace
from datetime import date
from typing import Any

import numpy as np

from analysis.forecast.queues import Bar, Simulation
from analysis.kernel.families import Floats
from analysis.stored_messages import with_messages
from campaigns.presentation import Answer, Summary
from campaigns.workflow.queries.forecasts import with_times
from campaigns.workflow.queries.prospects import prospects
from campaigns.workflow.queries.supply import shortages_in
from campaigns.workflow.queries.usage import usage_of
from campaigns.workflow.week.causes import Explainer
from campaigns.workflow.week.headline import headline
from campaigns.workflow.week.lab import HORIZON_DAYS, Entry, Lab, likely_and_safe
from campaigns.workflow.week.trials import Ends, Trials

TIMELINE_DAYS = 182
RIGS_TRIED = 3
ADDED = -1
"""The key of the rig that is tried."""

Rows = dict[int, dict[str, Any]]


def forecast_answer(progress: Callable[[float], None] = lambda share: None) -> Answer:
    lab, entries = Lab(), []
    ahead = prospects(states=lab.states)
    for done, prospect in enumerate(ahead.values()):
        progress(0.6 * done / len(ahead))
        entries.append(lab.entry(prospect))
    simulated = [entry for entry in entries if entry.queue]
    bars: list[Bar] = []
    rows, another, projects = {}, [], []
    if queues := [*(entry.queue for entry in entries if entry.queue), *lab.other_runs()]:
        simulation = Simulation(lab.workshop, queues)
        trials = Trials(simulation)
        rows = {e.campaign.pk: _outlook(lab, trials.ends[e.campaign.pk], e.deadline.due_on) for e in simulated}
        projects = _projects(lab, simulated, trials.ends)
        simulation.run(_most_typical(trials.ends), bars)
        progress(0.7)
        another = [_with_another(lab, rig, simulated, trials, rows) for rig in _worth_trying(simulated, rows, bars)]
        troubled = [e for e in simulated if rows[e.campaign.pk]["verdict"] in ("late", "at_risk", "unknown")]
        explainer = Explainer(lab, trials, simulated, len(troubled))
        for done, entry in enumerate(troubled):
            progress(0.8 + 0.2 * done / len(troubled))
            assert entry.queue
            rows[entry.campaign.pk] |= explainer.explain(entry, entry.queue)
    listed = [_listed(entry, rows.get(entry.campaign.pk, {})) for entry in entries]
    timeline = [
        {"rig": bar.rig, "campaign": bar.campaign, "starts_at": lab.time(bar.start)}
        | {"ends_at": lab.time(min(bar.ended, 24 * HORIZON_DAYS)), "logged_at": lab.time(bar.logged)}
        for bar in bars
        if bar.start < 24 * TIMELINE_DAYS
    ]
    numbers = {"made_at": lab.time(0), "campaigns": listed, "another_rig": another, "timeline": timeline}
    numbers["projects"] = projects
    return Answer(numbers=with_messages(numbers), summary=Summary(headline=headline(listed)))


def _listed(entry: Entry, outlook: dict[str, Any]) -> dict[str, Any]:
    due = entry.deadline.due_on
    row = {"campaign": entry.campaign.pk, "code": entry.campaign.code, "priority": entry.deadline.priority}
    row |= {"due_on": due and due.isoformat(), "simulated": bool(outlook), "rests_on_guesses": entry.rests_on_guesses}
    row |= {"verdict": "unknown", "causes": [], "remedy": "", "lacks_specimens": entry.prospect.supply.lacking}
    row |= dict.fromkeys(("likely_end", "end_90", "late_probability")) | outlook
    obstacles = replace(entry.prospect, forecast_row=with_times(row)).obstacles
    return row | {"remarks": entry.remarks, "notes": [*obstacles, *entry.remarks]}


def _outlook(lab: Lab, ends: Floats, due_on: date | None) -> dict[str, Any]:
    likely, safe = likely_and_safe(ends)
    row: dict[str, Any] = {"likely_end": lab.time(likely), "end_90": lab.time(safe), "late_probability": None}
    row["verdict"] = "no_due_date" if math.isfinite(likely) else "unknown"
    if due_on:
        due = lab.due(due_on)
        row["late_probability"] = round(float(np.mean(ends > due)), 3)
        row["verdict"] = "late" if likely > due else "at_risk" if safe > due else "on_time"
    return row


def _projects(lab: Lab, entries: Sequence[Entry], ends: Ends) -> list[dict[str, Any]]:
    """In each future, a project ends with the last of its campaigns. `usage` is what it will have taken by then."""
    rows = []
    for project in dict.fromkeys(entry.campaign.project for entry in entries if entry.campaign.project):
        own = {entry.campaign.pk: entry for entry in entries if entry.campaign.project == project}
        usage = np.sum([usage_of(project.campaigns.all()), *(entry.to_go for entry in own.values())], axis=0)
        lacking = sum(shortage.lacking for shortage in shortages_in(entry.prospect.supply for entry in own.values()))
        rows.append(
            {"project": project.pk, "campaigns": list(own), "usage": usage.tolist(), "lacks_specimens": lacking}
            | _outlook(lab, np.max([ends[pk] for pk in own], axis=0), project.due_on)
        )
    return rows


def _most_typical(ends: Ends) -> int:
    """The future whose ends are nearest to the likely ones."""
    capped = np.minimum(np.column_stack(list(ends.values())), 24 * HORIZON_DAYS)
    return int(np.argmin(np.abs(capped - np.median(capped, axis=0)).sum(axis=1)))


def _worth_trying(entries: Sequence[Entry], rows: Rows, bars: Sequence[Bar]) -> list[int]:
    """The rigs of the campaigns most likely to be late or without an end, and then the busiest."""
    risk: dict[int, float] = defaultdict(float)
    load: dict[int, float] = defaultdict(float)
    for bar in bars:
        load[bar.rig] += bar.logged - bar.start
    for entry in entries:
        row = rows[entry.campaign.pk]
        for state in entry.prospect.rigs:
            risk[state.rig.pk] += (row["late_probability"] or 0) if row["likely_end"] else 1
    return sorted(risk, key=lambda rig: (-risk[rig], -load[rig]))[:RIGS_TRIED]


def _with_another(lab: Lab, rig: int, entries: Sequence[Entry], trials: Trials, before: Rows) -> dict[str, Any]:
    """The same futures, with a twin of this rig in every plan that has the rig."""
    users = {entry.campaign.pk for entry in entries if lab.states[rig] in entry.prospect.rigs}
    twin = replace(lab.workshop.machines[rig], holds=(), barred=None)
    ends = trials.after(
        [rig, ADDED],
        workshop=replace(lab.workshop, machines={**lab.workshop.machines, ADDED: twin}),
        queues=[replace(queue, rigs=[*queue.rigs, ADDED]) if queue.key in users else queue for queue in trials.queues],
    )
    changes = []
    for entry in (entry for entry in entries if entry.campaign.pk in ends):
        pk = entry.campaign.pk
        new, was = _outlook(lab, ends[pk], entry.deadline.due_on), likely_and_safe(trials.ends[pk])[0]
        gain = (was - likely_and_safe(ends[pk])[0]) / 24
        if new["likely_end"] and (new["verdict"] != before[pk]["verdict"] or abs(gain) >= 0.5):
            new |= {
                "days_gained": gain if math.isfinite(gain) else None,
                "lacks_specimens": entry.prospect.supply.lacking,
            }
            changes.append({"campaign": pk, "code": entry.campaign.code, **new})
    return {"like_rig": rig, "name": lab.states[rig].rig.name, "changes": changes}
