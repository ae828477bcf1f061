"""The suite takes no notice of the variables of a lab that runs on the same computer."""

import json
import os
import subprocess
import sys

from tests.support.servers import ROOT

REPORT = """
import json, os
from tests import settings
print(json.dumps([settings.DATABASES["default"]["ENGINE"], settings.TIME_ZONE, dict(os.environ)]))
"""


def test_a_labs_variables_reach_neither_the_settings_nor_the_processes_that_tests_start(tmp_path):
    theirs = {
        "RUNOUT_HOME": str(tmp_path / "theirs"),
        **dict.fromkeys(("RUNOUT_URL", "RUNOUT_LAB_NAME", "RUNOUT_LEASE_SECONDS", "RUNOUT_TIME_ZONE"), "theirs"),
        **dict.fromkeys(("DATABASE_URL", "REDIS_URL", "DJANGO_SETTINGS_MODULE", "CELERY_BROKER_URL"), "theirs"),
        **dict.fromkeys(("PGHOST", "PYTHONPATH", "PIP_INDEX_URL", "HTTP_PROXY", "TZ"), "theirs"),
    }
    variables = os.environ | theirs | {"RUNOUT_TEST_DATABASE_URL": ""}
    printed = subprocess.check_output([sys.executable, "-c", REPORT], cwd=ROOT, env=variables)
    engine, zone, left = json.loads(printed)
    assert (engine, zone) == ("django.db.backends.sqlite3", "Europe/Prague")
    assert [name for name, value in theirs.items() if left.get(name) == value] == []
    assert not (tmp_path / "theirs").exists()
