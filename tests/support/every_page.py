"""The address of every page in the URL list, for a lab with an `Archive` of benchmarks/large_lab.py."""

from django.urls import reverse

from campaigns.evidence.audit.review import TOPICS
from campaigns.models import Run
from campaigns.workflow.kinds import KINDS
from tests.web.test_access import RULES, routes

SEARCHES = {"search": "q", "campaigns": "search", "specimens": "search", "projects": "search", "history": "search"}


def of_the_archive(archive):
    """For each kind of target in the table of who may, the arguments that name the archive's records."""
    approved, completed, result = archive.approved, archive.completed, archive.completed.current_results().last()
    records = {
        "open": [completed, archive.running],
        "signed": [approved, completed],
        "project": [completed.project],
        "rig": [archive.rig],
        "calibration": [archive.rig.calibrations.first()],
        "material": [completed.material],
        "design": [archive.design],
        "specimen": [result.run.specimen, archive.design.specimens.filter(state="available").earliest("pk")],
        "running": [result.run],
        "result": [result],
        "event": [completed.events.last()],
        "person": [archive.lab.operator],
    }
    found = {target: [[record.pk] for record in own] for target, own in records.items()}
    return found | {"": [[]], "moment": [[completed.pk, 20]], "kind": [[kind] for kind in KINDS]}


def pages(archive, others=None):
    """By a name that is the same in any lab: who opens it, and its address. `others` serve the remaining targets."""
    targets, found = {name: [given] for name, given in (others or {}).items()} | of_the_archive(archive), {}
    for name in (pattern.name for pattern in routes() if not pattern.name.startswith("api-")):
        rule = RULES[name]
        reader = next(person for person in ("manager", "operator", "admin") if person in rule.readers)
        for place, arguments in enumerate(targets[rule.target] if others else targets.get(rule.target, [])):
            found[f"{name} {place + 1}" if place else name] = reader, reverse(name, args=arguments)
    found.pop("logout")
    found["step, as operator"] = "operator", reverse("step", args=[archive.running.pk])
    found["rig-screen, as operator"] = "operator", reverse("rig-screen", args=[archive.rig.pk])
    found["home, as operator"] = "operator", reverse("home")
    code = archive.completed.runs.latest("pk").specimen_code
    rare = Run.objects.filter(specimen_code__endswith=code).latest("pk").specimen_code  # Every copy ends in `code`.
    for name, key in SEARCHES.items():
        found[f"search in {name} for one specimen"] = "manager", reverse(name, query={key: rare})
        found[f"search in {name} for a code"] = "manager", reverse(name, query={key: code})
        found[f"search in {name} in vain"] = "manager", reverse(name, query={key: "nowhere"})
    questions = [
        *(("review", {"topic": topic}) for topic in TOPICS),
        ("campaigns", {"status": "completed"}),
        ("specimens", {"state": "available", "material": archive.completed.material_id}),
        ("history", {"kind": "Results", "person": archive.lab.operator.pk}),
    ]
    for name, query in questions:
        found[reverse(name, query=query)] = "manager", reverse(name, query=query)
    return found
