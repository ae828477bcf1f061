"""Keep what this release stores, for all later ones to open: `python -m tests.upgrades.make_fixture`.

Run it for each release, and commit the new folder under fixtures/. A released fixture is never made again.
Its lab is simulated, and its keys and passwords are for these tests alone.
"""

import hashlib
import json
import shutil
import sys
import tempfile
from pathlib import Path

from analysis import __version__
from tests.support.installation import Installation
from tests.support.sample_lab import APPROVED

FIXTURES = Path(__file__).with_name("fixtures")
WITHOUT_SEALS = ("1.0.0", "1.1.0")
"""Their evaluations are sealed at the upgrade."""


def make_fixture(folder):
    folder.mkdir(parents=True)
    with tempfile.TemporaryDirectory() as scratch, Installation(Path(scratch)) as lab:
        lab.python("-m", "tests.support.sample_lab")
        web = lab.start()
        auditor = lab.client("auditor")
        (campaign,) = auditor.get("campaigns/", code=APPROVED)["results"]
        (folder / "evidence.zip").write_bytes(auditor.download(f"campaigns/{campaign['id']}/evidence.zip"))
        report = auditor.download(f"campaigns/{campaign['id']}/report.pdf")
        verified = json.loads(lab.runout("verify", "--json"))
        expected = {
            "heads": [head["hash"] for head in verified["heads"]],
            "fingerprint": verified["fingerprint"],
            "results": auditor.get("results/")["results"],
            "headline": auditor.get(f"campaigns/{campaign['id']}/evaluation/")["headline"],
            "report_sha256": hashlib.sha256(report).hexdigest(),
        }
        (folder / "expected.json").write_text(json.dumps(expected, indent=1) + "\n", encoding="utf-8")
        web.stop()
        lab.runout("backup", folder / "backup.zip")
        for needless in ("cache", "daily-backups"):
            shutil.rmtree(lab.home / needless, ignore_errors=True)
        shutil.make_archive(folder / "data-folder", "zip", lab.home)


if __name__ == "__main__":
    if (FIXTURES / __version__).exists():
        sys.exit(f"{FIXTURES / __version__} exists. Delete it only if {__version__} has not been released.")
    make_fixture(FIXTURES / __version__)
