"""An operator's tests in this process: advice, start and result, through the API or the pages.

`benchmarks.operators` runs this file on the code of release 1.1.0 too, so it uses only what that has.
"""

import json
import re
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import django
from django.core.management import call_command
from django.db import connection
from django.test import Client

PLAN = {"first": 600, "step": 5, "specimens": 30}
TESTS = PLAN["specimens"] - 1
"""Of each campaign. The last one would also complete it."""
_STARTED_WITH = ("specimen", "rig", "stress", "advised_stress", "shown_setting")


def entry(number: int) -> dict[str, Any]:
    return {"outcome": "runout"} if number % 2 else {"outcome": "failure", "cycles": 5000 + 10 * number}


def by_api(client: Any, campaign: int, number: int) -> Iterator[str]:
    """Each request is made as its name is taken."""
    step = client.get(f"/api/v1/campaigns/{campaign}/next-step/").json()
    yield "advice"
    advised = {name: step[name] for name in ("specimen", "rig", "stress")}
    run = client.post(f"/api/v1/campaigns/{campaign}/runs/", advised).json()
    yield "start"
    assert client.post(f"/api/v1/runs/{run['id']}/result/", entry(number)).status_code == 201
    yield "result"


def by_pages(client: Any, campaign: int, number: int) -> Iterator[str]:
    step = f"/campaigns/{campaign}/step/"
    hidden = dict(re.findall(r'type="hidden" name="(\w+)" value="([^"]*)"', client.get(step).text))
    yield "advice"
    assert client.post(step, {name: hidden[name] for name in _STARTED_WITH}).status_code == 302
    yield "start"
    run = re.findall(r'action="(/runs/\d+/)"', client.get(step).text)[0]
    yield "result's form"
    # A run-out would be asked about, since no rig is that fast.
    assert client.post(run, entry(2 * number)).status_code == 302
    yield "result"


@contextmanager
def counting() -> Iterator[list[str]]:
    """The queries, without what begins or ends a transaction."""
    queries: list[str] = []

    def note(execute: Any, sql: str, *others: Any) -> Any:
        if not sql.startswith(("BEGIN", "SAVEPOINT", "RELEASE")):
            queries.append(sql)
        return execute(sql, *others)

    with connection.execute_wrapper(note):
        yield queries


def main() -> None:
    """For each line of input, which names a way, do the next test, and print its seconds and queries."""
    django.setup()
    from campaigns.workflow.jobs import sending
    from tests.support.lab import Lab

    call_command("migrate", verbosity=0)
    sending.divert(lambda message: None)  # The job is the worker's.
    lab, browser = Lab(), Client(HTTP_HOST="localhost")
    program = lab.api("operator")
    program.defaults["HTTP_HOST"] = "localhost"
    browser.force_login(lab.operator, backend="django.contrib.auth.backends.ModelBackend")
    for place, line in enumerate(sys.stdin):
        way, client = {"API": (by_api, program), "pages": (by_pages, browser)}[line.strip()]
        if (number := place % TESTS) == 0:
            campaign = lab.campaign(stock=PLAN["specimens"], plan=PLAN)
        start = time.process_time()
        with counting() as queries:
            list(way(client, campaign.pk, number))
        print(json.dumps([time.process_time() - start, len(queries)]), flush=True)


if __name__ == "__main__":
    main()
