"""A grooved round bar in tension, solved by CalculiX: an eighth of it in solid cells, or its meridian."""

import subprocess
from dataclasses import dataclass

import numpy as np

RADIUS, LENGTH = 5.0, 12.0
GROOVE_RADIUS, DEPTH = 2.0, 0.8
HALF_WIDTH = np.sqrt(GROOVE_RADIUS**2 - (GROOVE_RADIUS - DEPTH) ** 2)
PULL = 100.0
"""MPa on the bar's full section."""

ELEMENTS = {"wedge15": "C3D15", "hexahedron20": "C3D20", "quad8": "CAX8"}
QUAD8 = [(0, 0), (2, 0), (2, 2), (0, 2), (1, 0), (2, 1), (1, 2), (0, 1)]
TRIANGLE6 = [(0, 0), (2, 0), (2, 2), (1, 0), (2, 1), (1, 2)]
"""At the axis, where the two corners of the first index meet."""


@dataclass
class Solved:
    points: np.ndarray
    cells: dict[str, np.ndarray]
    stress: np.ndarray


def _meridian(outwards, in_groove, beyond):
    """r and z of each node, the middle ones included, by its two indices. Cells shrink towards the groove."""

    def with_middles(corners):
        return np.interp(np.arange(2 * len(corners) - 1) / 2, np.arange(len(corners)), corners)

    angles = with_middles(np.linspace(0, np.arcsin(HALF_WIDTH / GROOVE_RADIUS), in_groove + 1))
    rest = with_middles(HALF_WIDTH + (LENGTH - HALF_WIDTH) * np.linspace(0, 1, beyond + 1) ** 2)[1:]
    z = np.concatenate([GROOVE_RADIUS * np.sin(angles), rest])
    skin = np.concatenate([RADIUS - DEPTH + GROOVE_RADIUS * (1 - np.cos(angles)), np.full(len(rest), RADIUS)])
    return np.outer(with_middles(1 - np.linspace(1, 0, outwards + 1) ** 2.5), skin), z


def solid_bar(folder, outwards=9, around=4, in_groove=8, beyond=6):
    r, z = _meridian(outwards, in_groove, beyond)
    numbers, cells = {}, {"wedge15": [], "hexahedron20": []}
    for i, j, k in 2 * np.array(list(np.ndindex(outwards, around, in_groove + beyond))):
        ring, corners = (QUAD8, 4) if i else (TRIANGLE6, 3)
        layers = [(ring[:corners], 0), (ring[:corners], 2), (ring[corners:], 0), (ring[corners:], 2)]
        places = [(i + a, (j + b) * (i + a > 0), k + c) for some, c in [*layers, (ring[:corners], 1)] for a, b in some]
        cells["hexahedron20" if i else "wedge15"].append([numbers.setdefault(p, len(numbers)) for p in places])
    i, j, k = np.array(list(numbers)).T
    angle = j * np.pi / (4 * around)
    points = np.column_stack([r[i, k] * np.cos(angle), r[i, k] * np.sin(angle), z[k]])
    return _solve(folder, points, cells, held=(0, 1, 2), along=2, loaded_face="P2")


def axisymmetric_bar(folder, outwards=24, in_groove=32, beyond=20):
    r, z = _meridian(outwards, in_groove, beyond)
    numbers = {}
    quads = [
        [numbers.setdefault((i + a, k + b), len(numbers)) for a, b in QUAD8]
        for i, k in 2 * np.array(list(np.ndindex(outwards, in_groove + beyond)))
    ]
    i, k = np.array(list(numbers)).T
    points = np.column_stack([r[i, k], z[k], 0 * z[k]])
    solved = _solve(folder, points, {"quad8": quads}, held=(0, 1), along=1, loaded_face="P3")
    skin = np.flatnonzero(i == 2 * outwards)
    skin = skin[np.argsort(k[skin])]
    return Solved(points[skin], {}, solved.stress[skin])


def _solve(folder, points, cells, *, held, along, loaded_face):
    lines = ["*NODE", *(f"{n},{x:.9f},{y:.9f},{z:.9f}" for n, (x, y, z) in enumerate(points, 1))]
    loads, number = [], 0
    for kind, rows in cells.items():
        lines.append(f"*ELEMENT,TYPE={ELEMENTS[kind]},ELSET=BAR")
        for nodes in rows:
            number += 1
            entries = [str(number), *(str(node + 1) for node in nodes)]
            lines.append(",\n".join(",".join(entries[at : at + 16]) for at in range(0, len(entries), 16)))
            if np.isclose(points[nodes, along].max(), LENGTH):
                loads.append(f"{number},{loaded_face},{-PULL}")
    lines += ["*MATERIAL,NAME=STEEL", "*ELASTIC", "210000,0.3", "*SOLID SECTION,ELSET=BAR,MATERIAL=STEEL", "*BOUNDARY"]
    lines += [f"{n + 1},{axis + 1}" for axis in held for n in np.flatnonzero(np.abs(points[:, axis]) < 1e-9)]
    lines += ["*STEP", "*STATIC", "*DLOAD", *loads, "*EL FILE,OUTPUT=2D", "S", "*END STEP"]
    (folder / "bar.inp").write_text("\n".join(lines) + "\n")
    subprocess.run(["ccx", "bar"], cwd=folder, check=True, capture_output=True)
    block = (folder / "bar.frd").read_text().split(" -4  STRESS")[1].split("\n -3")[0]
    stress = np.full((len(points), 6), np.nan)
    for line in block.splitlines():
        if line.startswith(" -1"):
            stress[int(line[3:13]) - 1] = [float(line[at : at + 12]) for at in range(13, 85, 12)]
    return Solved(points, {kind: np.array(rows) for kind, rows in cells.items()}, stress)
