"""What programs read of a lab: its exports, and the JSON of `runout verify`."""

import csv
import io
import json

from tests.promises import json_keys
from tests.promises.offers import Offer, key_paths, terms
from tests.support.signoff import approved


def describe(lab) -> Offer:
    campaign = approved(lab)
    client, here = lab.api("manager"), f"/api/v1/campaigns/{campaign.pk}"

    def download(path):
        response = client.get(f"{here}/{path}")
        assert response.status_code == 200, f"{path}: {response.getvalue()}"
        return response.getvalue()

    offer = {
        "The exports": terms(has=[file["name"] for file in json.loads(download("exports/"))["files"]]),
        "campaign.json": terms(has=key_paths(json.loads(download("exports/campaign.json")))),
    }
    for name in ("results.csv", "history.csv", "pylife.csv"):
        offer[name] = terms(order=next(csv.reader(io.StringIO(download(f"exports/{name}").decode("utf-8-sig")))))
    lines = [f"verify --known-hash {'0' * 63}1", "verify evidence.zip"]  # An unknown hash gives a finding.
    return offer | json_keys.describe(lines, {"evidence.zip": download("evidence.zip")})
