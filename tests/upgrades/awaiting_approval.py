"""A lab whose one report is signed and not yet approved: `python -m tests.upgrades.awaiting_approval FILE.zip`.

Run it with the release's own code and an empty RUNOUT_HOME. The lab is simulated.
"""

import shutil
import sys
from pathlib import Path

CODE = "WAITING"


def build():
    from tests.support.lab import Lab, run_jobs
    from tests.support.signoff import completed, sign

    lab = Lab()
    campaign = completed(lab, code=CODE)
    run_jobs()
    sign(lab, campaign)


if __name__ == "__main__":
    try:
        from campaigns.base.startup import load_django
    except ImportError:  # Release 1.0.0
        from campaigns.cli.site import load_django

    load_django()
    from django.conf import settings
    from django.db import connection

    from campaigns.server.starting import bring_up_to_date

    bring_up_to_date()
    build()
    connection.close()
    for needless in ("cache", "daily-backups"):
        shutil.rmtree(Path(settings.DATA_FOLDER) / needless, ignore_errors=True)
    shutil.make_archive(sys.argv[1].removesuffix(".zip"), "zip", settings.DATA_FOLDER)
