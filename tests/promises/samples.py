"""Simulated tables, and the command lines to record on them. Each release keeps its own copy of both."""

import math
import random

PART = "area,stress\n10,420\n20,380\n40,300\n80,200\n"
_EXPECTED = "--expected-limit 300 --expected-sd 15"
_CURVE = "--fatigue-limit 300 --exponent 8 --knee-cycles 2e6 --runout-cycles 1e7 --reference-area 100"
_REHEARSE = f"plan rehearse {_EXPECTED} --campaigns 100"
LINES = [
    "read sn.csv",
    "next staircase staircase.csv --first 300 --step 10",
    "next gear gear-standard.csv --tensile-strength 1600",
    f"next adaptive staircase.csv {_EXPECTED} --specimens 40",
    "analyse staircase staircase.csv",
    f"analyse adaptive staircase.csv {_EXPECTED}",
    "analyse life life.csv",
    "analyse life life.csv --notches 2",
    "analyse sn sn.csv --at-cycles 1e6",
    "analyse combined combined.csv --series-tests 12 --at-cycles 1e6",
    "analyse gear gear.csv --at-cycles 1e6",
    "analyse gear-standard gear-standard.csv",
    "analyse static static.csv",
    "compare life.csv other-life.csv",
    "compare sn.csv other-sn.csv",
    "compare staircase.csv other-staircase.csv",
    "compare static.csv other-static.csv --static",
    "plan sample-size --variation 0.08",
    "plan precision --variation 0.08 --specimens 12",
    "plan notches --sd-lg 0.2",
    f"{_REHEARSE} --methods staircase --specimens 15 --wanted-error 30",
    "gear-torque --module 3 --teeth 29 37 --shifts 0 0.349 --width 18 --centre-distance 100 --stress 800",
    f"weakest-link part.csv {_CURVE} --p 12 --at-cycles 1e5",
    f"weakest-link part.csv {_CURVE} --nominal-stress 400 --tests life.csv",
    "weakest-link part.csv --weibull-scale 500 --weibull-shape 20 --reference-area 100",
    "notch --alpha 2 --gradient 0.6 --radius 3 --slip-layer 0.008 --neuber-length 0.1 --heywood-length 0.05"
    " --smooth-limit 400 --notched-limit 220 --second-alpha 2.01 --second-gradient 0.61",
    "permissible --strength 800 --safety-factor 1.4 --exponent 8 --at-cycles 1e5",
    "locati --step 280 1e5 --step 310 1e5 --step 340 1e5 --step 370 6e4 --exponent 8 --knee-cycles 2e6",
    "next whole-curve sn.csv --expected-limit 300 --specimens 40",
    "analyse weld weld.csv",
    "analyse mean-stress ratios.csv",
    "analyse variants variants.csv --group-by variant",
    "analyse pitting flanks.csv",
    "analyse gassner gassner.csv --spectrum blocks.csv --curve-tests sn.csv",
    "check-batch sn.csv life.csv",
    "plan proof --required-cycles 1e6 --assumed-sd-lg 0.2",
    "plan variants --gain 0.1 --variation 0.05",
    "rainflow history.csv",
    "damage blocks.csv --peak 500 --curve-tests sn.csv --required-cycles 2e6",
]


def tables():
    chance = random.Random(1)
    made = {}
    for prefix, limit in (("", 300), ("other-", 315)):
        made[f"{prefix}staircase"] = _staircase(chance, limit, 10, 25)
        made[f"{prefix}life"] = _series(chance, limit, [400] * 12)
        made[f"{prefix}sn"] = _series(chance, limit, [480, 420, 370, 330, 310, 295, 280] * 5)
    made["combined"] = _series(chance, 300, [480, 420, 370] * 4) + _staircase(chance, 300, 10, 20)
    gear_levels = [1150] * 12 + [1000] * 10 + [850] * 6 + [640] * 12 + [610] * 12 + [580] * 12
    made["gear"] = _series(chance, 600, gear_levels, 3_000_000, 6)
    made["gear-standard"] = _series(chance, 600, [800, 750, 700, 650, 550, 600, 625, 575], 3_000_000, 6)
    later = random.Random(2)
    made["weld"] = _series(later, 80, [200, 160, 120] * 4, 10_000_000, 3)
    made["flanks"] = _series(later, 1500, [1800, 1650, 1550, 1500, 1450] * 4, 50_000_000, 13)
    made["gassner"] = [(stress, 20 * cycles, end) for stress, cycles, end in _series(later, 300, [560, 500] * 4)]
    files = {f"{name}.csv": _csv("stress,cycles,outcome", rows) for name, rows in made.items()}
    for name in ("static.csv", "other-static.csv"):
        files[name] = _csv("stress", [[round(chance.gauss(1000, 30))] for _ in range(10)])
    for name, column, values in (("ratios", "R", (-1, 0)), ("variants", "variant", ("ground", "peened"))):
        series = zip(values, (made["other-sn"], made["sn"]), strict=True)
        files[f"{name}.csv"] = _csv(
            f"stress amplitude,cycles,outcome,{column}", [(*row, value) for value, rows in series for row in rows]
        )
    files["history.csv"] = _csv("stress", [[round(later.gauss(0, 100))] for _ in range(40)])
    return files | {"part.csv": PART, "blocks.csv": "amplitude,count\n500,10\n400,100\n320,1000\n"}


def _test(chance, limit, stress, runout=10_000_000, slope=8):
    cycles = round(runout / 5 * (limit / stress) ** slope * math.exp(chance.gauss(0, 0.3)))
    broke = stress > chance.gauss(limit, limit / 20) and cycles < runout
    return (stress, cycles, "failure") if broke else (stress, runout, "runout")


def _series(chance, limit, levels, *curve):
    return [_test(chance, limit, stress, *curve) for stress in levels]


def _staircase(chance, limit, step, specimens):
    rows, stress = [], 300
    for _ in range(specimens):
        rows.append(_test(chance, limit, stress))
        stress += -step if rows[-1][2] == "failure" else step
    return rows


def _csv(header, rows):
    return "\n".join([header, *(",".join(map(str, row)) for row in rows), ""])
