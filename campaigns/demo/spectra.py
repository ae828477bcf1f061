"""The demo's service loads: a block programme, a counted history run in random order, and a life from their results."""

import math
import random
from dataclasses import dataclass, replace
from datetime import timedelta

import numpy as np
from django.core.files.base import ContentFile

from analysis.spectra.damage import Damage, Lines
from analysis.spectra.spectrum import Spectrum
from campaigns.base import clock
from campaigns.demo.bench import Truth
from campaigns.demo.campaigns import SMOOTH, begin
from campaigns.demo.lab import Lab
from campaigns.workflow.services.studies import save_calculation
from campaigns.workflow.spectra.life import life_under_spectrum
from campaigns.workflow.spectra.records import register_spectrum

PROGRAMME = b"""relative amplitude,cycles
0.7,400
0.85,40
1,4
0.95,16
0.8,140
0.6,2400
0.5,7000
"""
CURVE = "DEMO-CURVE"


@dataclass(frozen=True, kw_only=True)
class UnderSpectrum(Truth):
    """The same steel, which breaks at this damage sum by Haibach's form."""

    spectrum: Spectrum
    damage_sum: float

    def life(self, stress: float, chance: random.Random) -> float:
        lines = Lines.typed(fatigue_limit=self.limit, exponent=self.slope, knee_cycles=self.knee_cycles)
        lg_life = float(Damage(self.spectrum, lines).lg_lives(stress, "haibach")[0])
        return 10 ** chance.gauss(lg_life + math.log10(self.damage_sum), self.sd_lg)


def run_spectrum_tests(lab: Lab) -> None:
    manager = lab.people["manager"]
    with clock.fixed_at(clock.now() - timedelta(days=46)):
        file = ContentFile(PROGRAMME, name="programme-simulated.csv")
        blocks = register_spectrum(actor=manager, name="Seven blocks (simulated)", file=file)
        file = ContentFile(_road_load(), name="road-load-simulated.csv")
        road = register_spectrum(actor=manager, name="Road load (simulated)", file=file, source="history", repeats=True)
    for code, title, record, order, total, levels, days_ago in (
        ("GASSNER", "Gassner line under a road load", road, "random", 0.4, [600, 660], 45),
        ("BLOCKS", "Block programme", blocks, "blocks", 0.7, [600, 660], 12),
    ):
        truth = UnderSpectrum(**vars(SMOOTH.truth), spectrum=record.loads, damage_sum=total)
        plan = {"spectrum": record.name, "curve_from": CURVE, "sequence": order, "levels": levels, "counts": [4, 4]}
        subject = replace(SMOOTH, truth=truth, rigs=("spectrum",))
        bench = begin(lab, code, "gassner", title, plan, subject, days_ago=days_ago, stock=8)
        bench.test(8 if order == "random" else 5)
    curve = {"unit": "MPa", "fatigue_limit": 400, "exponent": 8, "knee_cycles": 1_500_000}
    given = {"spectrum": road, **curve, "peak": 520, "damage_sum": 0.4, "required_cycles": 20_000_000}
    title = "Axle under the road load (simulated)"
    save_calculation(actor=manager, kind="spectrum_life", title=title, given=given, answer=life_under_spectrum(given))


def _road_load() -> bytes:
    """Noise through a short filter, about a small mean."""
    noise = np.convolve(np.random.default_rng(1).normal(size=8000), np.hanning(7), "same")
    rows = (f"{n / 100:.2f},{15 + 105 * load:.1f}" for n, load in enumerate(noise))
    return "\n".join(["time [s],stress [MPa]", *rows]).encode()
