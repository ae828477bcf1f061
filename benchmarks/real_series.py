"""The one curve on published S-N series: how well it foretells, and whether every series gets a sane answer.

    python -m benchmarks.real_series foretells FOLDER [PLOT.svg]
    python -m benchmarks.real_series evaluates FOLDER

FOLDER holds tests.csv (series, stress, cycles, outcome) and series.csv (series, family).
"""

import csv
import sys
import zlib
from collections import Counter, defaultdict
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from analysis import Observation, Outcome, Refusal
from analysis.curves import Curve, fit_curve
from analysis.errors import attempt
from analysis.kernel.families import Floats
from benchmarks.one_curve import row
from campaigns.evaluators import evaluate

KNOWN, MOST_OTHERS = 8, 40
SHARES = np.array([0.005, 0.01, 0.02, 0.05, 0.1, 0.2, 0.3, 0.5])
WORST = 20


@dataclass(frozen=True)
class Trial:
    family: str
    broke: Floats
    """The share of the other tests that broke where each of `SHARES` was foretold."""
    below_bound: float


def load(folder: Path) -> list[tuple[str, str, list[Observation]]]:
    tests = defaultdict(list)
    for line in csv.DictReader((folder / "tests.csv").read_text(encoding="utf-8").splitlines()):
        tests[line["series"]].append(
            Observation(float(line["stress"]), float(line["cycles"]), Outcome(line["outcome"]))
        )
    listed = csv.DictReader((folder / "series.csv").read_text(encoding="utf-8").splitlines())
    return [(line["series"], line["family"], tests[line["series"]]) for line in listed]


def split(name: str, tests: list[Observation]) -> tuple[list[Observation], list[Observation]]:
    """One test from each eighth of the levels, and the others. The series' name is the seed."""
    random = np.random.default_rng(zlib.crc32(name.encode()))
    tests = sorted(tests, key=lambda test: (test.stress or 0, random.random()))
    picked = {int(random.choice(part)) for part in np.array_split(range(len(tests)), KNOWN)}
    return [tests[i] for i in picked], [test for i, test in enumerate(tests) if i not in picked][:MOST_OTHERS]


def trial(family: str, curve: Curve, others: list[Observation]) -> Trial:
    failures = [(test.stress or 0, test.cycles or 0) for test in others if test.failed]
    foretold = np.array([curve.broken_share(*failure) for failure in failures])
    bounds = [(stress, attempt(curve.strength_bound, cycles)) for stress, cycles in failures]
    below = sum(not isinstance(bound, Refusal) and stress < bound for stress, bound in bounds)
    return Trial(family, (foretold[:, None] < SHARES).sum(0) / len(others), below / len(others))


def foretells(folder: str, plot: str = "") -> None:
    trials, left_out = [], Counter[str]()
    for name, family, tests in load(Path(folder)):
        known, others = split(name, tests)
        levels = [test.stress for test in known if test.failed]
        if len(levels) < 4 or len(set(levels)) < 2:
            left_out["with too few failures"] += 1
        elif isinstance(curve := attempt(fit_curve, known), Refusal):
            left_out["refused"] += 1
        else:
            trials.append(trial(family, curve, others))
    groups = {family: [t for t in trials if t.family == family] for family in sorted({t.family for t in trials})}
    row("family", "series", "broke where 10 % were foretold", "where 1 %", "below the design curve")
    for family, group in (groups | {"all": trials}).items():
        found = np.array([(*t.broke[SHARES == 0.1], *t.broke[SHARES == 0.01], t.below_bound) for t in group]) * 100
        errors = found.std(0, ddof=1) / np.sqrt(len(group))
        row(family, len(group), *(f"{mean:.1f} ± {off:.1f} %" for mean, off in zip(found.mean(0), errors, strict=True)))
    print(f"Left out: {dict(left_out)}")
    if plot:
        _draw({family: np.array([t.broke for t in group]).mean(0) for family, group in groups.items()}, plot)


def _draw(broke: dict[str, Floats], path: str) -> None:
    from matplotlib import rc_context
    from matplotlib.figure import Figure

    figure, ticks = Figure(figsize=(5, 4.2), layout="constrained"), [0.1, 0.5, 1, 2, 5, 10, 20, 50]
    axes = figure.subplots()
    axes.loglog([0.4, 60], [0.4, 60], color="0.6", linestyle="--", label="as foretold")
    for (family, shares), marker in zip(broke.items(), "os^Dv", strict=False):
        axes.loglog(100 * SHARES[shares > 0], 100 * shares[shares > 0], marker=marker, label=family)
    axes.set_xticks(ticks[1:], map(str, ticks[1:]))
    axes.set_yticks(ticks, map(str, ticks))
    axes.set(xlabel="Foretold to have broken, %", ylabel="Had broken, %")
    axes.minorticks_off()
    axes.legend(frameon=False)
    with rc_context({"svg.fonttype": "none", "svg.hashsalt": "calibration"}):
        figure.savefig(path, metadata={"Date": None, "Creator": None})


def evaluates(folder: str) -> None:
    """The whole S-N evaluation of each series. The worst are those whose bound lies furthest below the estimate."""
    answers = {name: evaluate("sn", tests) for name, _, tests in load(Path(folder))}
    found = {name: answer.numbers["recommended"] for name, answer in answers.items()}
    gaps = {name: 1 - one["lower_bound"] / one["strength"] for name, one in found.items() if one.get("lower_bound")}
    unsure = sum("unsure" in answer.numbers for answer in answers.values())
    print(f"{len(answers)} series: {len(answers) - len(gaps)} refused, {unsure} marked as unsure")
    print("The bound's distance below the estimate, %:", np.percentile(list(gaps.values()), [0, 5, 50, 95, 100]) * 100)
    for name in (*sorted(gaps, key=gaps.__getitem__)[-WORST:], *sorted(answers.keys() - gaps.keys())):
        row(name, answers[name].summary.headline, len(answers[name].summary.caveats))


if __name__ == "__main__":
    (foretells if sys.argv[1] == "foretells" else evaluates)(*sys.argv[2:])
