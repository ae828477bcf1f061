"""The demo lab's people, rigs and specimens."""

from dataclasses import dataclass
from datetime import timedelta
from typing import Any

from campaigns.base import clock
from campaigns.models import Design, Material, Rig, Role, User
from campaigns.models.specimens import USUAL_TEST_PAIR
from campaigns.workflow.services import accounts, rigs, specimens

PEOPLE = {"operator": Role.OPERATOR, "manager": Role.MANAGER, "auditor": Role.AUDITOR, "admin": Role.ADMINISTRATOR}
DAYS_OLD = 75


@dataclass(frozen=True)
class Lab:
    people: dict[str, User]
    passwords: dict[str, str]
    materials: dict[str, Material]
    designs: dict[str, Design]
    rigs: dict[str, Rig]


def equip_lab(passwords: dict[str, str]) -> Lab:
    with clock.fixed_at(clock.now() - timedelta(days=DAYS_OLD)):
        people = _people(passwords)
        manager = people["manager"]
        lab = Lab(people, passwords, _materials(manager), _designs(manager), _rigs(manager))
    with clock.fixed_at(clock.now() - timedelta(days=2)):
        for name, set_load, measured_load in (("resonance", 20, 20.05), ("gear", 500, 498)):
            rigs.record_load_check(
                actor=people["operator"], rig=lab.rigs[name], set_load=set_load, measured_load=measured_load
            )
    return lab


def _people(passwords: dict[str, str]) -> dict[str, User]:
    admin = accounts.create_first_administrator(username="admin", password=passwords["admin"])
    return {"admin": admin} | {
        name: accounts.create_user(
            actor=admin, username=name, password=passwords[name], roles=[role], full_name=f"Demo {name}", simulated=True
        )
        for name, role in PEOPLE.items()
        if name != "admin"
    }


def _materials(manager: User) -> dict[str, Material]:
    materials: dict[str, dict[str, Any]] = {
        "steel": {"grade": "42CrMo4", "treatment": "quenched and tempered", "tensile_strength": 1000},
        "peened": {"grade": "42CrMo4", "treatment": "quenched, tempered, shot-peened", "tensile_strength": 1000},
        "hardened": {"grade": "34CrNiMo6", "treatment": "quenched and tempered", "tensile_strength": 1100},
        "welded": {"grade": "S355J2", "treatment": "as welded", "tensile_strength": 540},
        "gear": {"grade": "17HNM", "treatment": "carburised", "tensile_strength": 1600, "quality": "MQ"},
    }
    return {key: specimens.register_material(actor=manager, heat="SIMULATED", **v) for key, v in materials.items()}


def _designs(manager: User) -> dict[str, Design]:
    notched = {"loading": "bending", "diameter": 8, "slip_layer": 0.008451}
    designs: dict[str, dict[str, Any]] = {
        "smooth": {"name": "Smooth bar, Ø 8 mm", "kind": "smooth", "diameter": 8},
        "1v": {"name": "1V bar, Ø 8 mm", "kind": "1v", "alpha": 1.9449, "gradient": 0.58231, **notched},
        "2v": {"name": "2V bar, Ø 8 mm", "kind": "2v", "alpha": 1.9461, "gradient": 0.58371, **notched},
        "weld": {"name": "Butt weld, 50 × 10 mm", "kind": "other", "area": 500},
        "gear": {"name": "Test pair m 3, z 29/37", "kind": "gear_pair", **USUAL_TEST_PAIR},
    }
    return {key: specimens.register_design(actor=manager, **values) for key, values in designs.items()}


def _rigs(manager: User) -> dict[str, Rig]:
    rows = {
        "resonance": ("Resonance 1", "axial", "kN", 100, 0.01, 120, 1, 90),
        "second": ("Resonance 2", "axial", "kN", 100, 0.01, 110, 1, None),
        "hydraulic": ("Servo-hydraulic", "axial", "kN", 250, 0.05, 30, 1, 70),
        "bending": ("Rotating bending", "rotating_bending", "Nm", 50, 0.02, 100, 4, None),
        "gear": ("Gear rig", "gear", "Nm", 1500, 1, 50, 1, 90),
        "tensile": ("Tensile machine", "tensile", "kN", 100, 0.01, 1, 1, None),
        "spectrum": ("Servo-hydraulic 2", "axial", "kN", 100, 0.05, 60, 1, None),
        "third": ("Resonance 3", "axial", "kN", 100, 0.01, 120, 1, None),
    }
    return {key: add_rig(manager, row) for key, row in rows.items()}


def add_rig(manager: User, row: tuple[Any, ...]) -> Rig:
    """Calibrated today."""
    columns = ("name", "kind", "unit", "capacity", "resolution", "frequency_hz", "stations", "load_check_days")
    rig = rigs.register_rig(actor=manager, **dict(zip(columns, row, strict=True)))
    rigs.record_calibration(
        actor=manager,
        rig=rig,
        calibrated_on=clock.today(),
        due_on=clock.today() + timedelta(days=2 * 365),
        certificate=f"SIMULATED-{Rig.objects.count()}",
        uncertainty_percent=0.5,
    )
    return rig
