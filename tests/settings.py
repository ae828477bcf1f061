"""The product's settings, with none of the user's variables and a data folder that is thrown away.

RUNOUT_TEST_DATABASE_URL runs the suite on that PostgreSQL server, in databases of its own.
"""

import atexit
import os
import shutil
import tempfile

from tests.support import environment

environment.isolate()
os.environ["DJANGO_SETTINGS_MODULE"] = __name__
os.environ["DATABASE_URL"] = os.environ.get("RUNOUT_TEST_DATABASE_URL", "")
os.environ["RUNOUT_HOME"] = tempfile.mkdtemp(prefix="runout-tests-")
atexit.register(shutil.rmtree, os.environ["RUNOUT_HOME"], ignore_errors=True)
os.environ["RUNOUT_TIME_ZONE"] = "Europe/Prague"

from campaigns.settings import *  # noqa: E402, F403
from campaigns.settings import DATA_FOLDER, DATABASE_URL, DATABASES  # noqa: E402

# A file, not memory, so that threads meet the same locks as in use.
DATABASES["default"]["TEST"] = {"NAME": f"runout_test_{os.getpid()}" if DATABASE_URL else str(DATA_FOLDER / "test.db")}
DATABASES["default"]["CONN_MAX_AGE"] = 0
if not DATABASE_URL:  # This database need not survive a power cut. Those of the fault tests are a lab's own.
    DATABASES["default"]["OPTIONS"]["init_command"] += "; PRAGMA synchronous=OFF"
PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
