"""The product's settings, with a data folder that is thrown away. DATABASE_URL runs the suite on PostgreSQL."""

import atexit
import os
import shutil
import tempfile

os.environ["RUNOUT_HOME"] = tempfile.mkdtemp(prefix="runout-tests-")
atexit.register(shutil.rmtree, os.environ["RUNOUT_HOME"], ignore_errors=True)
for name in ("REDIS_URL", "RUNOUT_URL", "RUNOUT_DEMO"):
    os.environ.pop(name, None)
os.environ["RUNOUT_TIME_ZONE"] = "Europe/Prague"

from campaigns.settings import *  # noqa: E402, F403
from campaigns.settings import DATA_FOLDER, DATABASE_URL, DATABASES  # noqa: E402

# A file, not memory, so that threads meet the same locks as in use.
DATABASES["default"]["TEST"] = {"NAME": f"runout_test_{os.getpid()}" if DATABASE_URL else str(DATA_FOLDER / "test.db")}
DATABASES["default"]["CONN_MAX_AGE"] = 0
PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
