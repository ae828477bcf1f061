"""A made-up steel with a known curve and a known damage sum, and a spectrum for it."""

import numpy as np

from analysis import Observation, Outcome
from analysis.spectra.spectrum import Spectrum

BLOCKS = Spectrum((1, 0.8, 0.6, 0.4), (10, 90, 900, 9000), name="Four blocks")
BLOCKS_CSV = b"relative_stress,count\n1,10\n0.8,90\n0.6,900\n0.4,9000\n"
LIMIT, EXPONENT, KNEE, RUNOUT = 280, 5, 1e6, 1e7


def haibach_life(peak, limit=LIMIT):
    """Summed block by block."""
    damage = 0
    for share, count in zip(BLOCKS.amplitudes, BLOCKS.counts, strict=True):
        slope = EXPONENT if share * peak >= limit else 2 * EXPONENT - 1
        damage += count / (KNEE * (LIMIT / limit) ** EXPONENT * (share * peak / limit) ** -slope)
    return sum(BLOCKS.counts) / damage


def curve_tests(seed=1):
    random = np.random.default_rng(seed)
    tests = []
    for level in [560, 460, 380, 320] * 4 + [290, 270, 250] * 2:
        strength = 10 ** random.normal(0, 0.025)
        life = round(KNEE * (level / LIMIT / strength) ** -EXPONENT)
        broke = level > LIMIT * strength
        tests.append(Observation(level, life if broke else RUNOUT, Outcome.FAILURE if broke else Outcome.RUNOUT))
    return tests


def spectrum_tests(damage_sum=0.4, seed=2):
    random = np.random.default_rng(seed)
    return [
        Observation(peak, round(damage_sum * haibach_life(peak) * 10 ** random.normal(0, 0.1)), Outcome.FAILURE)
        for peak in [550, 490, 430] * 4
    ]


def as_csv(tests, title="stress"):
    return "\n".join([f"{title},cycles,outcome", *(f"{t.stress},{t.cycles:.0f},{t.outcome}" for t in tests)]).encode()


def imported_curve(lab, title="stress amplitude", factor=1):
    """The steel's S-N series as a campaign, with its amplitudes times `factor`."""
    from campaigns.workflow.services.imports import import_as_campaign

    data = as_csv([Observation(factor * t.stress, t.cycles, t.outcome) for t in curve_tests()], title)
    values = {"code": "CURVE", "method": "sn", "name": "curve.csv", "stress_ratio": -1, "seed": 1}
    return import_as_campaign(actor=lab.manager, data=data, **values)[0]
