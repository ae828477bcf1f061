"""Starting a rehearsal, and keeping the rates that it reckons with."""

from collections.abc import Mapping
from typing import Any

from django.db import transaction

from analysis.plain import plain
from analysis.planning import Rates
from campaigns.calculators.planning.rehearsal import RehearsalRequest
from campaigns.models import LabRates, Rig, Role, Study, User
from campaigns.workflow.services.base import add_to_lab, begin_lab_change, lock_lab, require_role, save_lab_change
from campaigns.workflow.services.studies import start_study

REHEARSAL = "rehearsal"
KEPT_RATES = [field.name for field in LabRates._meta.fields if not field.primary_key]
"""All but the frequency, which is a rig's."""


def lab_rates() -> dict[str, float]:
    """Empty until a manager has kept some."""
    return dict(LabRates.objects.values(*KEPT_RATES).first() or {})


@transaction.atomic
def keep_rates(*, actor: User, values: Mapping[str, float]) -> LabRates:
    """A rate that is not given stays as it is."""
    require_role(actor, Role.MANAGER)
    lock_lab()
    rates = Rates(**{**lab_rates(), **values})
    kept = {name: float(getattr(rates, name)) for name in KEPT_RATES}
    if present := LabRates.objects.first():
        return save_lab_change(*begin_lab_change(present, kept), "rates.changed", actor=actor)
    return add_to_lab(LabRates(**kept), "rates.changed", actor=actor)


def start_rehearsal(*, actor: User, values: Mapping[str, Any], rig: Rig | None = None) -> Study:
    """At the rig's frequency and the lab's rates, unless `values` has others.

    The defaults are stored too, so the study can be repeated after they have changed.
    """
    rates = {**lab_rates(), **({"frequency_hz": rig.frequency_hz} if rig else {}), **values.get("rates", {})}
    request = RehearsalRequest.of({**values, "rates": rates, "rig": rig.name if rig else None})
    return start_study(actor=actor, kind=REHEARSAL, title=request.title, inputs=plain(request))
