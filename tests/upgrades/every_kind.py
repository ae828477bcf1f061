"""A simulated lab with campaigns of every kind, tidy and untidy: `python -m tests.upgrades.every_kind FOLDER`.

It writes the lab's backup and its approved reports' hashes. Every evaluation is kept, so that a replay under a later
release covers each stage of each campaign. A project with a German report, and a product with a batch, are there too.
"""

import json
import random
import sys
from importlib import import_module
from pathlib import Path

from campaigns.base.startup import load_django
from campaigns.cli import main

MATERIALS = {
    "staircase": (305, 10),
    "adaptive": (310, 12),
    "sn": (315, 12),
    "combined": (295, 10),
    "life": (300, 10),
    "gear-standard": (760, 15),
    "gear-full": (690, 70),
    "static": (400, 12),
    "step": (305, 12),
    "whole-curve": (305, 12),
    "pearls": (290, 10),
    "gassner": (400, 10),
    "weld": (100, 5),
    "pitting": (1520, 50),
}
"""The median fatigue limit, or the static strength, and its deviation."""


def next_result(lab, campaign, rng, *, untidy):
    limit, deviation = MATERIALS[campaign.kind]
    run = lab.start(campaign)
    strength = rng.gauss(limit, deviation * (3 if untidy else 1))
    if campaign.kind == "static":
        lab.log(run, stress=round(strength, 1))
    elif untidy and run.number == 3:
        lab.log(run, "suspended", 4000, reason="Power cut.")
    elif untidy and run.number == 5:
        lab.log(run, "invalid", 90_000, reason="Broke in the grip.")
    elif run.stress < strength:
        lab.log(run, "runout")
    else:
        lab.log(run, "failure", round(5e5 * (run.stress / strength) ** -7 * rng.lognormvariate(0, 0.25)))
    campaign.refresh_from_db()
    return run


def play(lab, campaign, rng, *, most, untidy):
    from tests.support.lab import run_jobs

    while campaign.is_running and campaign.runs.count() < most:
        if next_result(lab, campaign, rng, untidy=untidy).number < 16:
            run_jobs()
    run_jobs()


def build(lab):
    """The hash of each approved campaign's PDF, by its code."""
    from campaigns.evidence.signoff import services as signoff
    from tests.support.signoff import approve, sign

    rng, reports = random.Random(1), {}
    signoff.set_letterhead(actor=lab.manager, name="Simulated lab")
    for kind in MATERIALS:
        campaign = lab.campaign(kind, code=f"SIGNED-{kind}", stock=64)
        play(lab, campaign, rng, most=64, untidy=False)
        sign(lab, campaign)
        reports[campaign.code] = approve(lab, campaign).report_sha256
        design = lab.design("2v") if kind in ("life", "sn") else None
        campaign = lab.campaign(kind, code=f"OPEN-{kind}", design=design)
        play(lab, campaign, rng, most=min(campaign.tests_planned - 2, 13), untidy=True)
        lab.start(campaign)
    lab.campaign(code="DRAFT", start=False)
    return reports


def build_project(lab, folder):
    from campaigns.evidence.archive.writing import evidence_archive
    from campaigns.workflow.services.layouts import save_layout
    from tests.support.products import checked_batch, some_product
    from tests.support.projects import some_goods
    from tests.support.signoff import approve, completed_project, sign

    checked_batch(lab, some_product(lab), "L1")
    save_layout(actor=lab.manager, name="German", is_default=True, report_language="de")
    project = completed_project(lab)
    some_goods(lab, project)
    sign(lab, project)
    kept = {"id": project.pk, "report_sha256": approve(lab, project).report_sha256}
    (folder / "project.json").write_text(json.dumps(kept, indent=1) + "\n", encoding="utf-8")
    with evidence_archive(project, made_by=lab.manager) as archive:
        (folder / "project-evidence.zip").write_bytes(archive.read())


if __name__ == "__main__":
    load_django()
    import_module("campaigns.server.starting").bring_up_to_date()
    folder, lab = Path(sys.argv[1]), import_module("tests.support.lab").Lab()
    (folder / "every-kind.json").write_text(json.dumps(build(lab), indent=1) + "\n", encoding="utf-8")
    build_project(lab, folder)
    sys.exit(main(["backup", str(folder / "every-kind.zip")]))
