"""The calculations that people have saved, and whether the records that they drew on have changed since.

Each is a study whose inputs hold what was `given` and its `sources`, as `calculators.parts.origins` notes them.
"""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from django.db.models import Max, Q, QuerySet

from campaigns.models import Campaign, Design, Evaluation, Event, Study

_DECIDING = ("method", "versions", "options", "result_ids")
"""Two evaluations that agree in these give the same answer, as after a change of title."""


def saved_calculations() -> QuerySet[Study]:
    return Study.objects.filter(inputs__has_keys=["given", "sources"]).defer("summary", "numbers").order_by("-pk")


def changed_sources_of(studies: Iterable[Study]) -> dict[Study, list[Campaign | Design]]:
    """For each of these, in a few queries for all."""
    sources = {study: study.inputs.get("sources", ()) if "given" in study.inputs else () for study in studies}
    every = [source for own in sources.values() for source in own]
    overtaken, edits = _overtaken(_ids(every, "evaluation")), _design_edits(_ids(every, "design"))
    found: dict[Study, list[Campaign | Design]] = {}
    for study, own in sources.items():
        campaigns = [overtaken[pk] for pk in _ids(own, "evaluation") if pk in overtaken]
        designs = [one for one, edit in edits if one.pk in _ids(own, "design") and edit.at > study.created_at]
        found[study] = list(dict.fromkeys([*campaigns, *designs]))
    return found


def _ids(sources: Iterable[Mapping[str, Any]], kind: str) -> list[int]:
    return [source[kind] for source in sources if kind in source]


def _overtaken(ids: Sequence[int]) -> dict[int, Campaign]:
    """Those of these evaluations that no longer stand for their campaign."""
    used = Evaluation.objects.filter(pk__in=ids)
    siblings = Evaluation.objects.filter(campaign__in=used.values("campaign"))
    newest = siblings.values("campaign").annotate(last=Max("pk")).values("last")
    both = Evaluation.objects.filter(Q(pk__in=ids) | Q(pk__in=newest)).select_related("campaign")
    found = list(both.defer("summary", "numbers").order_by("pk")) if ids else []
    now = {one.campaign_id: one for one in found}
    return {
        one.pk: one.campaign
        for one in found
        if one.campaign.status == Campaign.Status.ABANDONED
        or any(getattr(one, name) != getattr(now[one.campaign_id], name) for name in _DECIDING)
    }


def _design_edits(ids: Sequence[int]) -> list[tuple[Design, Event]]:
    designs = Design.objects.in_bulk(ids)
    return [
        (designs[change["id"]], event)
        for event in (Event.objects.filter(action="design.changed") if designs else ())
        for change in event.changes
        if change["id"] in designs and set(change["new"]) - {"name"}
    ]
