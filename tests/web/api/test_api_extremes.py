"""Requests that are valid but for one extreme number. Drawn at random, a request seldom gets past the first check."""

import pytest
from django.db import transaction
from drf_spectacular.generators import SchemaGenerator

from campaigns.web.forms.lab import USUAL_TEST_PAIR

EXTREMES = {"number": (0, 1e-300, 1 - 1e-16, 1e11, 1e300), "integer": (0, 2**31, 2**53, 10**30)}
PAIR = {"module": 3, "teeth": [29, 37], "shifts": [0.2, 0], "width": 10, "centre_distance": 99.6}
RESULTS = "stress,cycles,outcome\n300,4e5,failure\n290,1e7,runout\n300,1e7,runout\n310,2e5,failure\n300,6e5,failure"

VALID = {
    "materials/": {"grade": "S355", "tensile_strength": 500},
    "designs/": {"name": "Pair", "kind": "gear_pair", **USUAL_TEST_PAIR},
    "rigs/": {"name": "Rig", "capacity": 100, "resolution": 0.01, "frequency_hz": 100},
    "load-checks/": {"rig": "RIG", "set_load": 10, "measured_load": 10},
    "campaigns/": {
        "code": "NEW",
        "kind": "staircase",
        "plan": {"first": 300, "step": 10, "specimens": 15},
        "material": "MATERIAL",
        "design": "DESIGN",
        "rigs": ["RIG"],
    },
    "runs/{id}/result/": {"outcome": "failure", "cycles": 500_000},
    "analyse/{method}/": {"text": RESULTS},
    "planning/notches/": {"sd_lg": 0.2},
    "planning/precision/": {"variation": 0.08, "specimens": 15},
    "planning/sample-size/": {"variation": 0.08},
    "planning/rehearsals/": {"expected_limit": 400, "expected_sd": 20},
    "parts/gear-torque/": {**PAIR, "stress": 800},
    "parts/locati/": {"stresses": [300, 330, 360], "cycles": [1e5, 1e5, 4e4], "exponent": 8, "knee_cycles": 2e6},
    "parts/notch/": {"alpha": 1.9, "gradient": 0.6, "slip_layer": 0.008},
    "parts/permissible/": {"strength": 900, "exponent": 8, "safety_factor": 1.4},
}


@pytest.fixture(scope="module")
def schema():
    return SchemaGenerator().get_schema(public=True)


def extremes_for(schema, route):
    body = schema["paths"][f"/api/v1/{route}"]["post"]["requestBody"]["content"]["application/json"]["schema"]
    fields = schema["components"]["schemas"][body["$ref"].split("/")[-1]]["properties"]
    return [{name: value} for name, field in fields.items() for value in EXTREMES.get(field.get("type"), ())]


@pytest.mark.parametrize("route", VALID)
def test_no_number_gives_a_server_error(lab, schema, route):
    campaign = lab.campaign(stock=2)
    run, client = lab.start(campaign), lab.api(lab.person("both", "manager", "operator"))
    ids = {"RIG": run.rig_id, "MATERIAL": campaign.material_id, "DESIGN": campaign.design_id}

    def with_ids(value):
        return [with_ids(item) for item in value] if isinstance(value, list) else ids.get(str(value), value)

    def outcome(change):
        body = {name: with_ids(value) for name, value in VALID[route].items()} | change
        with transaction.atomic():
            try:
                return client.post(f"/api/v1/{route.format(id=run.pk, method='staircase')}", body).status_code
            except Exception as error:
                return repr(error)
            finally:
                transaction.set_rollback(True)

    assert outcome({}) in (200, 201, 202)
    outcomes = {str(change): outcome(change) for change in extremes_for(schema, route)}
    assert outcomes
    assert {change: got for change, got in outcomes.items() if got not in (200, 201, 202, 400, 409)} == {}
