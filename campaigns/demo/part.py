"""The demo's notched part: a plate with a hole, with simulated tests to fit its quality parameter to."""

from datetime import timedelta

import numpy as np
from django.core.files.base import ContentFile

from analysis.parts import STEELS, part_life
from campaigns.base import clock
from campaigns.calculators.parts.weakest_link import read_part_table
from campaigns.demo import kirsch
from campaigns.demo.lab import Lab
from campaigns.workflow.parts.studies import start_life_study

STEEL = "18g2a"
NOMINAL_STRESS = 90
TRUE_P = 400
TESTED_STRESSES = [75, 85, 100, 115] * 3


def add_part(lab: Lab) -> None:
    table = kirsch.surface_table(NOMINAL_STRESS)
    given = {
        "title": "Plate with a hole (Kirsch's solution, simulated tests)",
        "file": ContentFile(table, name="plate-with-hole.csv"),
        "tests": ContentFile(_simulated_tests(table), name="plate-tests-simulated.csv"),
        "tests_of": "part",
        "steel": STEEL,
        "symmetry": kirsch.SYMMETRY,
        "nominal_stress": NOMINAL_STRESS,
        "at_cycles": 100_000,
    }
    with clock.fixed_at(clock.now() - timedelta(days=1)):
        start_life_study(actor=lab.people["manager"], given=given)


def _simulated_tests(table: bytes) -> bytes:
    steel, patches, rng = STEELS[STEEL], read_part_table(table).patches, np.random.default_rng(1)
    model = {"reference_size": steel.reference_area, "p": TRUE_P, "symmetry": kirsch.SYMMETRY}
    lines = ["specimen,stress,cycles,outcome"]
    for index, stress in enumerate(TESTED_STRESSES, 1):
        life = part_life(patches, steel.curve, **model, load_factor=stress / NOMINAL_STRESS)
        lines.append(f"PLATE-{index},{stress},{life.cycles(rng.uniform()):.0f},failure")
    return "\n".join(lines).encode()
