"""Heavy work beside the operator: the lanes, the rate limit, the helpers, and requests that are too deep or large."""

import contextlib
import os
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
from django.test import RequestFactory
from django.urls import reverse

from campaigns.server.traffic import routes
from campaigns.server.traffic.front import Front
from campaigns.server.traffic.limits import Lane, RateLimit, TooMuch
from campaigns.workflow.jobs.forecasts import run_forecast
from campaigns.workflow.jobs.helpers import Helper, HelperFailed, TookTooLong
from tests.support.installation import Installation
from tests.support.remote import Operator, Remote
from tests.support.servers import wait_for

TABLE = "stress,cycles,outcome\n" + "".join(
    f"{stress},{1000 * life},failure\n" for stress, life in ((400, 100), (400, 130), (350, 300), (350, 390), (300, 900))
)


@pytest.mark.parametrize(
    ("method", "path", "work"),
    [
        ("POST", "/api/v1/analyse/sn/", "calculations"),
        ("GET", "/campaigns/1/report.pdf", "calculations"),
        ("GET", "/campaigns/1/?stamp=3&at_cycles=100000", "calculations"),
        ("GET", "/campaigns/1/?stamp=3", None),
        ("POST", "/runs/1/log/", "rig logs"),
        ("GET", "/runs/1/log/", None),
        ("POST", "/letterhead/", "calculations"),
        ("PUT", "/api/v1/letterhead/logo/", "calculations"),
        ("POST", "/api/v1/rig-logs/", "rig logs"),
        ("GET", "/api/v1/rig-logs/", None),
        ("GET", "/api/v1/campaigns/1/comparison/2/", "calculations"),
        ("GET", "/api/v1/campaigns/1/", None),
        ("GET", f"/charts/{'0' * 64}.svg", "charts"),
        ("POST", "/api/v1/runs/1/result/", None),
        ("POST", "/campaigns/1/step/", None),
        ("POST", "/api/v1/watch/", None),
        ("GET", "/nowhere/", None),
    ],
)
def test_what_is_heavy(method, path, work):
    assert routes.heavy_work(RequestFactory().generic(method, path).environ) == work


def test_one_caller_leaves_a_helper_and_half_the_places_to_others():
    lane, served = Lane("work", helpers=2, places=4), []

    def ask(caller):
        with lane.turn(caller):
            served.append(caller)

    with ThreadPoolExecutor() as pool, lane.turn("script") as first:
        pool.submit(ask, "script")
        wait_for(lambda: len(lane._queue) == 2, "the second request")
        with pytest.raises(TooMuch):
            ask("script")
        with lane.turn("manager") as second:
            assert second is not first
            pool.submit(ask, "auditor")
            wait_for(lambda: len(lane._queue) == 4, "a full lane")
            with pytest.raises(TooMuch):
                ask("anyone")
            assert not served
    assert sorted(served) == ["auditor", "script"]


def test_nobody_waits_for_ever():
    lane = Lane("work", helpers=1, places=4, patience=0.01)
    with lane.turn("one"), pytest.raises(TooMuch), lane.turn("another"):
        pass
    with lane.turn("another"):
        pass


def test_a_token_gets_its_requests_back_evenly():
    now = [1000.0]
    limit = RateLimit(lambda: now[0])
    for allowed, pause in ((1200, 1), (20, 3600), (1200, 0)):
        for _ in range(allowed):
            limit.count("token")
        with pytest.raises(TooMuch, match="1,200 requests a minute") as refusal:
            limit.count("token")
        assert refusal.value.seconds == 1
        limit.count("another")
        now[0] += pause


def test_the_front_limits_tokens_but_not_health():
    def answer(path):
        heads = []
        front(RequestFactory().get(path, HTTP_AUTHORIZATION="Bearer one").environ, lambda *head: heads.extend(head))
        return heads[0], dict(heads[1]).get("Retry-After")

    front = Front(lambda _, start: start("200 OK", []))
    front._rate = RateLimit(lambda: 0)
    assert {answer("/api/v1/watch/") for _ in range(1200)} == {("200 OK", None)}
    assert answer("/api/v1/watch/") == ("429 Too Many Requests", "1")
    assert answer("/health/") == ("200 OK", None)


def test_a_helper_that_dies_or_overruns_is_replaced(tmp_path):
    with contextlib.closing(
        Helper({"DJANGO_SETTINGS_MODULE": "campaigns.settings", "RUNOUT_HOME": str(tmp_path)})
    ) as helper:
        assert helper.call(callable, run_forecast)  # Its module loads the models, and Django is not ready yet.
        first = helper.call(os.getpid)
        helper.call(print, "This must not get into the answer.")
        with pytest.raises(HelperFailed, match="ValueError"):
            helper.call(int, "x")
        assert os.getpid() != first == helper.call(os.getpid)
        with pytest.raises(TookTooLong):
            helper.call(time.sleep, 600, seconds=0.1)
        assert helper.call(os.getpid) != first
        with pytest.raises(HelperFailed, match="process ended"):
            helper.call(os._exit, 1)


def test_the_excess_is_refused_the_rest_answered_and_helpers_end_with_the_site(tmp_path):
    with Installation(tmp_path, RUNOUT_LEASE_SECONDS="3600") as lab:  # No sweep comes to the rescue of a lost job.
        site = lab.start().popen
        remote, together = lab.set_up(), threading.Barrier(10)
        operator = Operator(remote, remote.campaign(specimens=5))

        def analyse(_):
            together.wait()
            return remote.another().request("POST", "/api/v1/analyse/sn/", files={"file": ("t.csv", TABLE)})

        with ThreadPoolExecutor(10) as pool:
            calls = pool.map(analyse, range(10))
            operator.test()
            assert remote.health()["status"] == "ok"
            answers = sorted(calls, key=lambda answer: answer.status_code)
        assert [answer.status_code for answer in answers] == [200] * 4 + [429] * 6, answers[0].text
        assert answers[0].json()["headline"]
        assert answers[-1].headers["Retry-After"] == "5"
        assert "Nothing was done" in answers[-1].json()["detail"]
        assert Remote(lab.address, "unknown").request("GET", "/api/v1/verification/").status_code == 401

        started = remote.submit("/history/verify/")  # A job that a helper starts reaches the site's worker.
        study = started.headers["Location"].lstrip("/")
        wait_for(lambda: remote.get(study)["status"] == "done", "the verification")
        operator.await_evaluation()

        if Path(f"/proc/{site.pid}/task/{site.pid}/children").exists():
            children = [
                pid for file in Path(f"/proc/{site.pid}/task").glob("*/children") for pid in file.read_text().split()
            ]
            assert len(children) >= 3
            site.kill()
            wait_for(lambda: not any(map(_is_running, children)), "the helpers to end")


def _is_running(pid):
    with contextlib.suppress(OSError):
        return "zombie" not in Path(f"/proc/{pid}/status").read_text()
    return False


@pytest.mark.parametrize("depth", [33, 500, 1000, 60_000])
@pytest.mark.parametrize("path", ["campaigns/", "analyse/sn/", "parts/weakest-link/", "materials/"])
def test_deep_json_is_refused_in_words(lab, signed_in, path, depth):
    body = '{"plan":' * depth + "1" + "}" * depth
    answer = signed_in(lab.manager).post(f"/api/v1/{path}", body, content_type="application/json")
    assert (answer.status_code, "nested too deeply" in answer.json()["detail"]) == (400, True)


@pytest.mark.parametrize("depth", [500, 900, 1000])
def test_deep_json_in_a_field_or_a_file_is_refused(lab, signed_in, depth):
    client, deep = signed_in(lab.manager), '{"plan":' * depth + "1" + "}" * depth
    assert client.post("/api/v1/campaigns/", {"kind": "staircase", "plan": deep}).status_code == 400
    assert client.post("/api/v1/analyse/sn/", {"text": deep}).status_code == 400
    assert client.get(reverse("campaign-new", args=["staircase"]), {"values": deep}).status_code == 200


@pytest.mark.parametrize("path", ["/api/v1/analyse/sn/", "/import/"])
@pytest.mark.parametrize(
    ("fields", "words"), [({"text": "x" * 2**20}, "may hold 0.5 MB"), ({"a": [1] * 1001}, "1,000")]
)
def test_a_large_request_is_refused_in_words(lab, signed_in, settings, path, fields, words):
    settings.DATA_UPLOAD_MAX_MEMORY_SIZE = 2**19
    answer = signed_in(lab.manager).post(path, fields)
    assert answer.status_code == 400
    assert words in answer.text
    assert "DATA_UPLOAD" not in answer.text
