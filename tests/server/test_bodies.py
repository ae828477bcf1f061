"""Each route's limit on a request's body."""

import json
import re

import pytest
from django.test import RequestFactory
from django.urls import resolve
from drf_spectacular.generators import SchemaGenerator

from campaigns.server.traffic import routes as traffic
from campaigns.server.traffic.bodies import LARGEST, LIMITS
from campaigns.workflow.services.specimens import LARGEST_BATCH
from tests.support.servers import ROOT
from tests.web.test_access import routes

MEGABYTE = 2**20


def test_the_limits_name_real_routes_and_nginx_lets_the_largest_pass():
    assert LIMITS.keys() <= {pattern.name for pattern in routes()}
    assert max(max(limit.plain, limit.with_files) for limit in LIMITS.values()) == LARGEST
    assert f"client_max_body_size {LARGEST}m;" in (ROOT / "deploy" / "nginx.conf").read_text(encoding="utf-8")


def test_each_route_of_the_api_that_takes_a_file_has_room_for_one(db):
    """Those of the pages are checked on the walk of tests/web/test_growth.py."""
    schema, taking = SchemaGenerator().get_schema(public=True), set()
    for path, operations in schema["paths"].items():
        sent = json.dumps([operation.get("requestBody") for operation in operations.values()])
        sent += json.dumps([schema["components"]["schemas"][name] for name in re.findall(r'schemas/(\w+)"', sent)])
        if '"binary"' in sent:
            taking.add(resolve(re.sub(r"{\w+}", "1", path.replace("{sha256}", 64 * "0"))).url_name)
    assert "api-runs-attachments" in taking
    assert taking <= {name for name, limit in LIMITS.items() if limit.with_files > 1}


@pytest.mark.parametrize("path", ["/api/v1/runs/1/pause/", "/runs/1/pause/", "/login/", "/nowhere/"])
@pytest.mark.parametrize("kind", ["application/json", "multipart/form-data; boundary=x"])
def test_a_body_over_the_limit_is_refused_unread(client, path, kind):
    """Without a database, and so before anyone is signed in. No helper is troubled with it either."""
    answer = client.generic("POST", path, bytes(MEGABYTE + 1), kind)
    assert (answer.status_code, "this address takes up to 1 MB" in answer.text) == (413, True)
    assert not answer.wsgi_request._read_started
    assert traffic.heavy_work(RequestFactory().generic("POST", path, bytes(MEGABYTE + 1), kind).environ) is None


def post(lab, path, body):
    return lab.api(lab.manager).generic("POST", f"/api/v1/{path}", body, "application/json")


def test_json_of_too_many_values_is_refused_but_signs_in_a_text_are_no_values(lab):
    crowded = post(lab, "materials/", json.dumps({"grade": 'C45 "a\\', "unused": [[]] * 40_000}))
    assert (crowded.status_code, crowded.json()["code"]) == (400, "request.too_many_values")
    assert post(lab, "materials/", json.dumps({"grade": "C45", "unused": '[{,"\\' * 100_000})).status_code == 201


def test_a_list_that_is_too_long_gets_one_error_and_not_one_for_each_item(lab):
    answer = post(lab, "read/", json.dumps({"rows": [1] * 50_001}))
    assert list(answer.json()["fields"]) == ["rows"]


def test_the_longest_batch_that_release_1_1_0_took_still_reaches_its_route(lab):
    codes = [f"{number:ж>60}" for number in range(LARGEST_BATCH)]
    answer = post(lab, "specimens/", json.dumps({"material": lab.material.pk, "design": 999, "codes": codes}))
    assert list(answer.json()["fields"]) == ["design"]
