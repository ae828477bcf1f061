"""Rainflow counting against pyLife, and how often the bounds of a life and of a damage sum hold.

    python -m benchmarks.spectra [counting | coverage [CAMPAIGNS]]

Each count runs in a process of its own, so that its memory is its own. Memory is not measured on Windows.
"""

import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

from analysis import NotEstimable, Observation, Outcome
from analysis.curves import fit_curve
from analysis.spectra.damage import Damage, Lines
from analysis.spectra.gassner import damage_sum
from analysis.spectra.spectrum import Spectrum
from benchmarks.timing import verdict

SAMPLES = 10_000_000
_FRAME = """
import contextlib, io, sys, time
import numpy as np
{imports}
samples = np.load(sys.argv[1]) if sys.argv[1].endswith(".npy") else None
start = time.process_time()
with contextlib.redirect_stdout(io.StringIO()):
    {work}
spent, memory = time.process_time() - start, 0
with contextlib.suppress(OSError):
    memory = int(open("/proc/self/status").read().split("VmHWM:")[1].split()[0]) / 1024
print(spent, memory)
"""
_PYLIFE = "import pandas as pd; from pylife.stress.rainflow import FourPointDetector, LoopValueRecorder"
_PROGRAMS = {
    ".npy": [
        ("from analysis.spectra.counting import count_cycles", "count_cycles([samples])"),
        (_PYLIFE, "FourPointDetector(recorder=LoopValueRecorder()).process(samples)"),
    ],
    ".csv": [
        ("import campaigns.cli.rainflow; from campaigns.cli import main", "assert not main(['rainflow', sys.argv[1]])"),
        (_PYLIFE, "FourPointDetector(recorder=LoopValueRecorder()).process(pd.read_csv(sys.argv[1]).load.to_numpy())"),
    ],
}
SPECTRUM = Spectrum((1, 0.95, 0.85, 0.725, 0.575, 0.425, 0.275), (2, 16, 280, 2720, 20_000, 92_000, 280_000))
Z_10 = -1.2816


def _measured(imports: str, work: str, file: Path) -> list[float]:
    command = [sys.executable, "-c", _FRAME.format(imports=imports, work=work), str(file)]
    return [float(word) for word in subprocess.run(command, check=True, capture_output=True).stdout.split()]


def counting() -> bool:
    """White noise has the most reversals. The file has four decimals."""
    noise, met = np.random.default_rng(1).normal(0, 100, SAMPLES), True
    with tempfile.TemporaryDirectory() as folder:
        np.save(Path(folder, "history.npy"), noise)
        with Path(folder, "history.csv").open("w") as file:
            file.write("load\n")
            file.writelines("%.4f\n" * len(part) % tuple(part.tolist()) for part in np.split(noise, 100))
        for suffix, programs in _PROGRAMS.items():
            (own, memory), (peer, _) = (_measured(*program, Path(folder, f"history{suffix}")) for program in programs)
            source = "from a file" if suffix == ".csv" else "in memory"
            met &= verdict(f"{source}, {own:.2f} s over pyLife's {peer:.2f} s", own / peer, at_most=1.5)
            met &= verdict(f"{source}, MB", memory, at_most=500)
    return met


def _campaign(random: np.random.Generator) -> tuple[bool, bool]:
    """Whether the bound of the 10 % life, and the interval of the damage sum, hold for one made-up material."""
    slope, knee, sd = random.uniform(3.5, 10), 10 ** random.uniform(5.7, 6.4), random.uniform(0.015, 0.035)
    total = random.uniform(0.3, 1)

    def life(peak: float, limit: float) -> float:
        lines = Lines.typed(fatigue_limit=limit, exponent=slope, knee_cycles=knee)
        return float(10 ** Damage(SPECTRUM, lines).lg_lives(peak, "haibach")[0])

    top, tests = 300 * (knee / 3e4) ** (1 / slope), []
    for level in [*np.geomspace(top, 335, 4).tolist() * 4, *[315, 300, 285] * 3]:
        limit = 300 * 10 ** random.normal(0, sd)
        broke = Observation(level, knee * (level / limit) ** -slope, Outcome.FAILURE)
        tests.append(broke if level > limit else Observation(level, 1e7, Outcome.RUNOUT))
    curve = fit_curve(tests, runout_cycles=1e7)
    design, median = Lines.of(curve, 0.1), Lines.of(curve)
    bound = 10 ** design.lower(Damage(SPECTRUM, design).lg_lives(top, design.usual_form), 0.9)
    under = [
        Observation(peak, total * life(peak, 300) * 10 ** random.normal(0, slope * sd), Outcome.FAILURE)
        for peak in [top, 0.88 * top] * 4
    ]
    interval = damage_sum(under, Damage(SPECTRUM, median), "haibach").interval if median.lg_limit is not None else None
    if interval is None:
        raise NotEstimable("")
    return bound <= life(top, 300 * 10 ** (Z_10 * sd)), interval.lower <= total <= interval.upper


def coverage(campaigns: int = 400) -> bool:
    random, held = np.random.default_rng(1), []
    for _ in range(campaigns):
        try:
            held.append(_campaign(random))
        except NotEstimable:
            continue
    life, total = np.mean(held, axis=0)
    least = round(0.9 - 2 * (0.09 / len(held)) ** 0.5, 3)
    print(f"{len(held)} of {campaigns} campaigns showed a fatigue limit")
    return all([verdict("the life's bound holds", life, at_least=least), verdict("the sum's", total, at_least=least)])


if __name__ == "__main__":
    parts = {"counting": counting, "coverage": lambda: coverage(*map(int, sys.argv[2:]))}
    met = [parts[name]() for name in sys.argv[1:2] or parts]
    sys.exit(not all(met))
