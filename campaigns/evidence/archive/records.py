"""What goes into a campaign's archive from the database, as plain values."""

import json
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

from campaigns.evidence.signing.statements import ANCHORED, EVALUATION_FIELDS
from campaigns.history.checking import DAMAGE, Key, Records, Values, changes_of
from campaigns.history.hashing import LAB_CHAIN, chain_name
from campaigns.history.reading import campaign_column, events_of, recorded_models, rows_of, stored_records
from campaigns.models import Calibration, CalibrationWithdrawal, Campaign, Decision, Goods, Job, LateFinding, LoadCheck
from campaigns.workflow.queries.certificates import certificates_of

_IDS_AT_ONCE = 500


@dataclass(frozen=True)
class Extract:
    """Of the lab's chain and records it has only what the campaign refers to: the rest is other customers' business."""

    events: list[Values]
    lab_events: list[Values]
    records: Records
    lab_records: Records
    evaluations: list[Values]


def extract(campaign: Campaign) -> Extract:
    """Call it within `one_moment`."""
    events, records = list(events_of(chain_name(campaign.pk))), dict(_own_records(campaign))
    lab_records = _referred_to(campaign, records, events)
    lab_events = [event for event in events_of(LAB_CHAIN) if _concerns(event, campaign.pk, lab_records)]
    return Extract(events, lab_events, records, lab_records, _evaluations(campaign))


def _own_records(campaign: Campaign) -> Iterator[tuple[Key, Values]]:
    for model in recorded_models().values():
        if column := campaign_column(model):
            yield from stored_records(model._default_manager.filter(**{column: campaign.pk}))


def _referred_to(campaign: Campaign, records: Records, events: list[Values]) -> Records:
    """The lab's records that these refer to, directly or through one another, and those that the findings rest on."""
    models = recorded_models()
    wanted = {key for own, values in records.items() for key in _references(own[0], values)}
    wanted |= {("user", event["actor_id"]) for event in events if event["actor_id"]}
    rigs = [pk for kind, pk in wanted if kind == "rig"]
    for rows in (
        LoadCheck.objects.filter(rig__in=rigs),
        Calibration.objects.filter(rig__in=rigs),
        CalibrationWithdrawal.objects.filter(calibration__rig__in=rigs),
        certificates_of(campaign, rigs),
        Goods.objects.filter(project__campaigns=campaign),
        Goods.objects.filter(for_campaign=campaign),
        LateFinding.objects.filter(approval__campaign=campaign),
        Decision.objects.filter(finding__approval__campaign=campaign),
        *(models[kind]._default_manager.all() for kind in ("letterhead", "signingpolicy")),
    ):
        wanted |= {(str(rows.model._meta.model_name), pk) for pk in rows.values_list("pk", flat=True)}
    found: Records = {}
    asked: set[Key] = set()
    while wanted := wanted - asked:
        asked |= wanted
        ids = defaultdict(list)
        for kind, pk in sorted(wanted):
            ids[kind].append(pk)
        for kind, pks in ids.items():
            for start in range(0, len(pks), _IDS_AT_ONCE):
                found.update(stored_records(models[kind]._default_manager.filter(pk__in=pks[start:][:_IDS_AT_ONCE])))
        wanted = {key for own, values in found.items() for key in _references(own[0], values)}
    return found


def _references(kind: str, values: Values) -> Iterator[Key]:
    models = recorded_models()
    meta = models[kind]._meta
    for field in (*meta.fields, *meta.many_to_many):
        other = field.related_model._meta.model_name if isinstance(field.related_model, type) else None
        if other in models and campaign_column(models[other]) is None:
            value = values.get(field.name)
            yield from ((other, pk) for pk in (value if isinstance(value, list) else [value]) if isinstance(pk, int))


def _concerns(event: Values, campaign: int, records: Records) -> bool:
    try:
        if event["action"] in ("campaign.opened", ANCHORED):
            return json.loads(event["payload"])["data"]["campaign"] == campaign
        if event["action"] in ("user.password_reset", "user.password_changed"):
            return ("user", json.loads(event["payload"])["data"]["user"]) in records
        return any((change["record"], change["id"]) in records for change in changes_of(event))
    except DAMAGE:
        return True  # Nobody can tell what it concerns, and the reader must learn that it is damaged.


def _evaluations(campaign: Campaign) -> list[Values]:
    """Those that were signed, and the newest. All others can be worked out again from the history."""
    newest = campaign.evaluations.filter(status=Job.Status.DONE).order_by("-version").values_list("pk", flat=True)[:1]
    ids = {*newest, *campaign.signatures.values_list("evaluation", flat=True)}
    rows = rows_of(campaign.evaluations.filter(pk__in=ids).order_by("pk"), EVALUATION_FIELDS)
    return [{"id": pk, **values} for pk, values in rows]
