"""The demo lab. Its data is simulated, and goes through the same services as a real lab's."""

import json
import secrets

from django.conf import settings
from django.db import transaction

from campaigns.base.home import read_or_create
from campaigns.demo.campaigns import begin_campaigns, run_bar_tests, run_gear_tests
from campaigns.demo.components import run_component_tests
from campaigns.demo.lab import PEOPLE, equip_lab
from campaigns.demo.orders import run_orders
from campaigns.demo.part import add_part
from campaigns.demo.pitting import run_pitting_test
from campaigns.demo.product import check_batches
from campaigns.demo.project import run_project
from campaigns.demo.signoff import sign_campaigns
from campaigns.demo.spectra import run_spectrum_tests
from campaigns.demo.week import plan_week
from campaigns.models import User

_STAGES = (
    ("gear tests", run_gear_tests),
    ("S-N curves, lives and static tests", run_bar_tests),
    ("campaigns under way", begin_campaigns),
    ("a weld series and a Haigh diagram", run_orders),
    ("a component, a bolt and torsion", run_component_tests),
    ("a project of four variants", run_project),
    ("service loads", run_spectrum_tests),
    ("signed reports", sign_campaigns),
    ("a part's life", add_part),
    ("a pitting test", run_pitting_test),
    ("the week", plan_week),
    ("a product's batches", check_batches),
)


def prepare_demo() -> dict[str, str]:
    """Build the lab unless it exists, and answer with each person's generated password."""
    stored = read_or_create(
        settings.DATA_FOLDER / "keys" / "demo-passwords.json",
        lambda: json.dumps({name: "-".join(secrets.token_hex(2) for _ in range(3)) for name in PEOPLE}).encode(),
    )
    passwords: dict[str, str] = json.loads(stored)
    if not User.objects.exists():
        print("Simulating the demo lab. This is done once, and can take a minute.", flush=True)
        with transaction.atomic():
            lab = equip_lab(passwords)
            for place, (words, build) in enumerate(_STAGES, 1):
                print(f"  {place} of {len(_STAGES)}: {words}", flush=True)
                build(lab)
    return passwords
