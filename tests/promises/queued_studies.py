"""A waiting study of each kind, as the release stores it."""

from django.core.files.uploadedfile import SimpleUploadedFile
from django.utils import timezone

from campaigns.models import Study
from tests.promises.offers import key_paths
from tests.promises.python_names import look_up
from tests.promises.samples import PART
from tests.support.lab import run_jobs

_CURVE = {"fatigue_limit": 300, "exponent": 8, "knee_cycles": 2_000_000, "runout_cycles": 10_000_000}
_REQUESTS = {
    "planning/rehearsals/": {"expected_limit": 300, "expected_sd": 15, "methods": ["staircase"], "campaigns": 100},
    "parts/weakest-link/": {**_CURVE, "reference_area": 100, "p": 12},
    "parts/weibull-strength/": {"scale": 500, "shape": 20, "reference_area": 100},
    "replays/": {},
}


def rows(lab):
    client = lab.api("manager")
    for route, values in _REQUESTS.items():
        if route.startswith("parts/"):
            response = client.post(f"/api/v1/{route}", {**values, "file": _file(PART)}, format="multipart")
        else:
            response = client.post(f"/api/v1/{route}", values)
        assert response.status_code == 202, f"{route}: {response.content}"
    run_jobs()
    return {
        study.kind: {
            "inputs": study.inputs,
            "table": PART if study.attachment else None,
            "keys": sorted(key_paths(study.numbers)),
        }
        for study in Study.objects.all()
    }


def put_in_queue(lab, kind, row):
    attach = look_up("campaigns.services.attachments:add_attachment")
    table = row["table"] and attach(actor=lab.manager, file=_file(row["table"]), description="Finite-element table")
    now = timezone.now()
    return Study.objects.create(
        kind=kind,
        title=kind,
        inputs=row["inputs"],
        attachment=table,
        created_by=lab.manager,
        created_at=now,
        due_at=now,
    )


def _file(text):
    return SimpleUploadedFile("part.csv", text.encode())
