"""The history of a large lab: `python -m benchmarks.history [CAMPAIGNS]`, by default 2,000 campaigns of 50 tests.

One staircase goes through the services. It is then copied under new ids with real hashes, so the lab verifies.
The lab is made in a temporary folder, or in the empty database that DATABASE_URL names.
"""

import hashlib
import json
import os
import sys
import tempfile
import time
from collections import defaultdict
from collections.abc import Callable
from datetime import datetime, timedelta
from functools import partial
from typing import Any

from benchmarks.timing import duration, seconds, verdict
from campaigns.base.startup import load_django
from campaigns.history.checking import fold
from campaigns.history.hashing import canonical, event_hash

TESTS = 50
_COPIED = ("campaign", "specimen", "run", "result")
_IDS_PER_COPY = 100


def main(campaigns: int) -> bool:
    from django.core.management import call_command
    from django.db import connection
    from django.test import Client

    from campaigns.evidence.audit.verification import verify_campaign, verify_lab
    from campaigns.models import Event, Result
    from tests.support.lab import Lab

    call_command("migrate", verbosity=0)
    lab = Lab()
    model = lab.staircase("XO" * (TESTS // 2), plan={"first": 300, "step": 10, "specimens": TESTS}, stock=TESTS)
    client = Client(headers={"Host": "localhost"})
    client.force_login(lab.auditor, backend="django.contrib.auth.backends.ModelBackend")

    def show(page: str) -> None:
        assert client.get(page).status_code == 200

    middle = model.events.order_by("pk")[70].pk
    pages = ["", f"?person={lab.operator.pk}", "?kind=Results", "?since=2000-01-01", f"?start={middle}"]
    pages = [*(f"/history/{query}" for query in pages), f"/campaigns/{model.pk}/history/"]
    small = {page: seconds(partial(show, page), rounds=3) for page in pages}
    _copy(model, campaigns - 1)
    connection.cursor().execute("ANALYZE" if connection.vendor == "postgresql" else "SELECT 1")
    print(
        f"{connection.vendor}: {campaigns} campaigns, {Result.objects.count()} results, {Event.objects.count()} events"
    )
    met = []
    for page in pages:
        large = seconds(partial(show, page), rounds=3)
        met.append(
            verdict(f"{page} in {duration(large)}, over its time with one campaign", large / small[page], at_most=2)
        )
    for page in ("/history/?search=nowhere", "/history/review/"):
        print(f"{page}: {duration(_once(partial(show, page))[0])}")
    hashing, _ = _once(lambda: [hashlib.sha256(str(e).encode()).digest() for e in Event.objects.values().iterator()])
    print(f"Reading and hashing every event: {duration(hashing)}")
    for label, verify in (("one campaign", partial(verify_campaign, model)), ("the lab", verify_lab)):
        spent, found = _once(verify)
        print(f"Verifying {label}: {duration(spent)}, {spent / hashing:.2g} times that; {found.scope}")
        met.append(verdict("Findings", len(found.findings), at_most=0))
    return all(met)


def _once(work: Callable[[], Any]) -> tuple[float, Any]:
    start = time.process_time()
    answer = work()
    return time.process_time() - start, answer


def _copy(model: Any, copies: int) -> None:
    from django.db import transaction

    from campaigns.history.reading import as_record, events_of, recorded_models
    from campaigns.models import Campaign, Chain, Event

    own = list(events_of(f"campaign-{model.pk}"))
    stock, opened = (
        next(e for e in events_of("lab") if e["action"] == a) for a in ("specimens.registered", "campaign.opened")
    )
    evaluation, caches = model.evaluations.latest("version"), {"specimen": {"state": "tested"}}
    caches["campaign"] = {name: getattr(model, name) for name in Campaign.UNRECORDED}
    result_ids, lab = evaluation.result_ids, Chain.objects.get(name="lab")
    with transaction.atomic():
        for copy in range(1, copies + 1):
            pk = model.pk + copy * _IDS_PER_COPY
            chain = Chain(name=f"campaign-{pk}")
            events = [_append(chain, event | {"campaign_id": pk}, copy) for event in own]
            naming = canonical({"changes": [], "data": {"campaign": pk, "hash": events[0]["hash"]}})
            events += [_append(lab, stock, copy), _append(lab, opened | {"payload": naming}, copy)]
            rows: dict[str, list[Any]] = defaultdict(list)
            for (kind, id_), values in fold(events).items():
                rows[kind].append(as_record(recorded_models()[kind], id_, values | caches.get(kind, {})))
            for kind in _COPIED:
                recorded_models()[kind]._default_manager.bulk_create(rows[kind])
            rows["campaign"][0].rigs.set(model.rigs.all())
            Event.objects.bulk_create(Event(**event) for event in events)
            evaluation.pk, evaluation.campaign_id = None, pk
            evaluation.result_ids = [id_ + copy * _IDS_PER_COPY for id_ in result_ids]
            evaluation.save()
            chain.save()
        lab.save()


def _append(chain: Any, event: dict[str, Any], copy: int) -> dict[str, Any]:
    """The event of the model campaign, with the ids and codes of a copy, at the end of this chain."""
    content = json.loads(event["payload"])
    for change in content["changes"]:
        change["id"] += copy * _IDS_PER_COPY
        new = change["new"]
        new |= {name: new[name] + copy * _IDS_PER_COPY for name in _COPIED if name in new}
        new |= {name: f"{new[name]}-{copy}" for name in ("code", "specimen_code") if name in new}
    at = datetime.fromisoformat(event["at"]) - timedelta(days=copy)
    event = event | {"chain": chain.name, "sequence": chain.length + 1, "previous_hash": chain.head, "at": at}
    event["payload"] = canonical(content)
    chain.length, chain.head = event["sequence"], event_hash(event)
    return event | {"hash": chain.head}


if __name__ == "__main__":
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as os.environ["RUNOUT_HOME"]:
        load_django()
        sys.exit(0 if main(int(sys.argv[1]) if sys.argv[1:] else 2000) else 1)
