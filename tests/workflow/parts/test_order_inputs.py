"""A part takes its strain-life curve and its mean-stress sensitivity from campaigns."""

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from campaigns.workflow.services.imports import import_as_campaign
from tests.support.lab import run_jobs

SCATTER = (0.8, 1, 1.25)


def kept(lab, method, header, rows, **values):
    text = "".join(",".join(map(str, row)) + "\n" for row in [[header], *rows])
    campaign, _ = import_as_campaign(
        actor=lab.manager, code="C", method=method, name="tests.csv", data=text.encode(), **values
    )
    run_jobs()
    return campaign


def table(text):
    return SimpleUploadedFile("part.csv", text.encode())


def test_a_strain_life_campaign_gives_its_own_specimen_its_life(ask, lab):
    def loads(cycles):
        stress = 1000 * (2 * cycles) ** -0.09
        return round(stress, 1), round(100 * (stress / 200_000 + 0.5 * (2 * cycles) ** -0.6), 5)

    rows = [(*loads(n), round(n * by), "failure") for n in (500, 2000, 8000, 30_000) for by in SCATTER]
    header = "stress amplitude,strain amplitude (%),cycles,outcome"
    campaign = kept(lab, "strain-life", header, rows, order={"modulus": 200_000})
    part = table(f"area,strain (%)\n50,{loads(5000)[1]}\n")
    numbers = ask("weakest-link", file=part, curve_campaign=campaign.pk, reference_area=50, probability=0.5)["numbers"]
    assert numbers["cycles"] == pytest.approx(5000, rel=0.05)
    assert numbers["lower_bound"] < numbers["cycles"]


def test_a_haigh_diagram_gives_the_sensitivity(ask, lab):
    rows = [
        (level / divisor, ratio, round(by * 1e6 * (level / 260) ** -8), "failure")
        for ratio, divisor in ((-1, 1), (0, 1.25))
        for level in (250, 300, 350, 400)
        for by in SCATTER
    ]
    campaign = kept(lab, "mean-stress", "stress amplitude,R,cycles,outcome", rows, order={"at_cycles": 500_000})
    part = table("area,stress\n5,200\n")
    study = ask("weakest-link", file=part, steel="18g2a", stress_ratio=0, sensitivity_campaign=campaign.pk)
    assert study["numbers"]["peak"] == pytest.approx(200 * 1.25, rel=0.01)
