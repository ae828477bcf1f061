"""No page does more as the lab grows. `benchmarks.pages` measures the times."""

from collections import Counter
from contextlib import contextmanager
from urllib.parse import urlsplit

import pytest
from django.db import connection
from django.db.backends.utils import CursorWrapper
from django.urls import resolve

from benchmarks.large_lab import Archive
from campaigns.evidence.signoff.services import set_letterhead
from campaigns.models import Run
from campaigns.server.traffic.bodies import LIMITS, Limit
from tests.support.every_page import pages
from tests.support.lab import run_jobs
from tests.support.walking import Page

FULL = 130
"""With so many campaigns, every list has filled its first page."""
TYPESET = ("campaign-report-pdf", "campaign-evidence")


@contextmanager
def counting():
    """Queries, the rows that they return, and on SQLite the steps of its virtual machine, in hundreds."""
    found = Counter()

    def query(execute, *arguments):
        found["queries"] += 1
        return execute(*arguments)

    def fetching(name):
        def fetch(cursor, *arguments):
            rows = getattr(cursor.cursor, name)(*arguments)
            found["rows"] += len(rows)
            return rows

        return fetch

    def step():
        found["steps"] += 100

    with pytest.MonkeyPatch.context() as patch, connection.execute_wrapper(query):
        for name in ("fetchmany", "fetchall"):
            patch.setattr(CursorWrapper, name, fetching(name), raising=False)
        watch = getattr(connection.connection, "set_progress_handler", lambda *_: None)
        watch(step, 100)
        try:
            yield found
        finally:
            watch(None, 0)


def test_no_page_asks_more_or_reads_more_in_a_lab_twice_as_large(lab, signed_in):
    set_letterhead(actor=lab.manager, name="Simulated lab")
    archive = Archive(lab, tests=30)
    run_jobs()
    clients = {name: signed_in(name) for name in ("manager", "operator", "admin")}
    addresses = {page: given for page, given in pages(archive).items() if not page.startswith(TYPESET)}
    uploads = set()

    def walk(campaigns):
        archive.grow_to(campaigns)
        work = {}
        for page, (reader, address) in addresses.items():
            with counting() as work[page]:
                answer = clients[reader].get(address)
            assert answer.status_code in (200, 302, 404, 405), page
            if b'type="file"' in answer.getvalue():
                forms = answer.text.split("<form")
                sent_to = (Page(f"<form{one}", address).forms[0].action for one in forms if 'type="file"' in one)
                uploads.update(resolve(urlsplit(action).path).url_name for action in sent_to)
        return work, Run.objects.count()

    (before, tests_before), (after, tests_after) = walk(FULL), walk(2 * FULL)
    assert len(after) > 200
    assert all(after["campaign"][what] for what in ("queries", "rows"))
    # Going through the tests takes three steps for each, at the least. A count of a few, or of campaigns, takes less.
    allowed = {"queries": 0, "rows": 0, "steps": 2.9 * (tests_after - tests_before)}
    grown = {
        (page, what): (before[page][what], after[page][what])
        for page in addresses
        for what, more in allowed.items()
        if after[page][what] > before[page][what] + more
    }
    assert grown == {}
    assert "import" in uploads
    assert {name for name in uploads if LIMITS.get(name, Limit()).with_files == 1} == set()
