"""Rigs, their calibrations and their load checks."""

from datetime import date
from typing import Any

from django.db import transaction

from analysis import InputError
from analysis.messages import Message
from campaigns.base import clock
from campaigns.base.errors import Conflict
from campaigns.history.writing import created, record_event
from campaigns.models import Calibration, CalibrationWithdrawal, LoadCheck, Rig, Role, User
from campaigns.workflow.services.base import (
    add_to_lab,
    begin_lab_change,
    lock_lab,
    require_known,
    require_reason,
    require_role,
    save_lab_change,
)
from campaigns.workflow.services.late_findings import watching

RIG_FIELDS = (
    *("name", "kind", "unit", "capacity", "resolution", "frequency_hz", "stations"),
    *("load_check_days", "load_tolerance_percent"),
)


@transaction.atomic
def register_rig(*, actor: User, **values: Any) -> Rig:
    require_role(actor, Role.MANAGER)
    require_known(values, RIG_FIELDS)
    rig = Rig(**values)
    _check(rig)
    return add_to_lab(rig, "rig.registered", actor=actor)


@transaction.atomic
def change_rig(*, actor: User, rig: Rig, reason: str, **values: Any) -> Rig:
    require_role(actor, Role.MANAGER)
    require_known(values, RIG_FIELDS)
    rig, before = begin_lab_change(rig, values)
    _check(rig)
    if rig.unit != before["unit"] and rig.campaigns.exists():
        raise InputError(
            Message("rig.unit_in_use", "Campaigns use this rig, so its unit stays. Register it anew instead."),
            field="unit",
        )
    return save_lab_change(rig, before, "rig.changed", actor=actor, reason=require_reason(reason))


@transaction.atomic
def set_rig_status(*, actor: User, rig: Rig, status: str, reason: str) -> Rig:
    """An operator may take a rig out of service; bringing it back, or retiring it, is a manager's decision."""
    require_role(actor, Role.MANAGER, *([Role.OPERATOR] if status == Rig.Status.OUT_OF_SERVICE else []))
    rig, before = begin_lab_change(rig, {"status": status})
    if before["status"] == Rig.Status.RETIRED:
        require_role(actor, Role.MANAGER)
    return save_lab_change(rig, before, "rig.status_changed", actor=actor, reason=require_reason(reason))


@transaction.atomic
def record_calibration(
    *,
    actor: User,
    rig: Rig,
    calibrated_on: date,
    due_on: date,
    certificate: str = "",
    note: str = "",
    uncertainty_percent: float | None = None,
    out_of_tolerance: bool = False,
) -> Calibration:
    require_role(actor, Role.MANAGER)
    if calibrated_on > clock.today():
        raise InputError(Message("calibration.in_future", "This date lies in the future."), field="calibrated_on")
    if due_on <= calibrated_on:
        raise InputError(
            Message("calibration.due_too_early", "The next calibration must fall due after this one."), field="due_on"
        )
    values = {
        **{"calibrated_on": calibrated_on, "due_on": due_on, "certificate": certificate, "note": note},
        **{"uncertainty_percent": uncertainty_percent, "out_of_tolerance": out_of_tolerance},
    }
    lock_lab()
    last = rig.calibrations.filter(withdrawal=None).order_by("pk").last()
    if last and all(getattr(last, name) == value for name, value in values.items()):
        return last
    with watching(rig, actor=actor):
        return add_to_lab(Calibration(rig=rig, recorded_by=actor, **values), "rig.calibrated", actor=actor, subject=rig)


@transaction.atomic
def withdraw_calibration(*, actor: User, calibration: Calibration, reason: str) -> Calibration:
    """For a wrong entry. It stays on record, and counts as never having been in force."""
    require_role(actor, Role.MANAGER)
    reason, rig = require_reason(reason), calibration.rig
    lock_lab()
    if done := CalibrationWithdrawal.objects.filter(calibration=calibration).first():
        if (done.withdrawn_by, done.reason) != (actor, reason):
            raise Conflict(Message("calibration.withdrawn_already", "This calibration has been withdrawn already."))
        return done.calibration
    with watching(rig, actor=actor, withdrawing=calibration):
        withdrawal = CalibrationWithdrawal.objects.create(
            calibration=calibration, reason=reason, withdrawn_by=actor, withdrawn_at=clock.now()
        )
        record_event(
            "rig.calibration_withdrawn", actor=actor, subject=rig, reason=reason, changes=[created(withdrawal)]
        )
    return calibration


@transaction.atomic
def record_load_check(*, actor: User, rig: Rig, set_load: float, measured_load: float, note: str = "") -> LoadCheck:
    require_role(actor, Role.OPERATOR, Role.MANAGER)
    check = LoadCheck(
        rig=rig, set_load=set_load, measured_load=measured_load, note=note, checked_at=clock.now(), recorded_by=actor
    )
    check.clean_fields(exclude=["passed"])
    check.passed = round(abs(check.error_percent), 9) <= rig.load_tolerance_percent
    if check.passed:
        return add_to_lab(check, "rig.load_checked", actor=actor, subject=rig)
    with watching(rig, actor=actor):
        return add_to_lab(check, "rig.load_check_failed", actor=actor, subject=rig)


def _check(rig: Rig) -> None:
    rig.clean_fields()
    if rig.resolution >= rig.capacity:
        raise InputError(
            Message("rig.resolution_too_coarse", "The resolution must be smaller than the capacity."),
            field="resolution",
        )
