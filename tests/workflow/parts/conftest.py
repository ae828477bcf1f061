import numpy as np
import pytest

from campaigns.workflow.services.imports import import_as_campaign
from tests.support.lab import run_jobs


def sn_rows(scale=1, levels=(260, 300, 350, 400), each=5):
    """Lives around lg N = 25.5 − 8 lg S."""
    rng = np.random.default_rng(0)
    return [(scale * s, round(10 ** rng.normal(25.5 - 8 * np.log10(s), 0.1)), "failure") for s in levels * each]


def staircase_rows(first, step):
    rows, level = [], first
    for mark in "XOXXOOXOXOOXXOX":
        rows.append((level, 900_000, "failure") if mark == "X" else (level, 10_000_000, "runout"))
        level += -step if mark == "X" else step
    return rows


@pytest.fixture
def imported(lab):
    """An evaluated campaign of simulated results for this method, at `scale` times the stress."""

    def campaign(code, method, *, scale=1, unit="MPa", evaluated=True, **values):
        rows = {
            "staircase": staircase_rows(220 * scale, 10 * scale),
            "combined": sn_rows(scale, (300, 350, 400), 4) + staircase_rows(220 * scale, 10 * scale),
        }.get(method) or sn_rows(scale, each=8 if method == "gear" else 5)
        text = f"specimen,level ({unit}),cycles,outcome\n"
        text += "".join(f"{code}-{n},{s},{cycles},{outcome}\n" for n, (s, cycles, outcome) in enumerate(rows))
        usual = {"convention": "maximum", "stress_ratio": 0} if method == "gear" else {"convention": "amplitude"}
        values = {"runout_cycles": 10_000_000, **usual, **values}
        made, _ = import_as_campaign(
            actor=lab.manager, code=code, method=method, name="tests.csv", data=text.encode(), **values
        )
        if evaluated:
            run_jobs()
        made.numbers = made.evaluations.latest("version").numbers
        return made

    return campaign


@pytest.fixture
def ask(lab):
    """POST to a design route, as the auditor unless a manager is needed."""
    clients = {role: lab.api(role) for role in ("auditor", "manager")}

    def post(route, status=200, **values):
        study = route in ("weakest-link", "weibull-strength")
        kind = "multipart" if "file" in values else "json"
        response = clients["manager" if study else "auditor"].post(f"/api/v1/parts/{route}/", values, format=kind)
        assert response.status_code == (202 if study and status == 200 else status), response.json()
        if response.status_code != 202:
            return response.json()
        run_jobs()
        return clients["auditor"].get(f"/api/v1/studies/{response.json()['id']}/").json()

    return post
