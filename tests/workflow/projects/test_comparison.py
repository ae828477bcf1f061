"""A project's comparison: made by a worker, renewed with each result, and proved by the history."""

import pytest

from campaigns.evidence.audit.verification import verify_lab
from campaigns.models import Study
from campaigns.workflow.projects.comparison import comparison_of
from campaigns.workflow.projects.services import assign_campaign, change_project
from tests.support.lab import run_jobs
from tests.support.projects import some_project

pytestmark = pytest.mark.django_db


def joined(lab, project, variant, pattern, **values):
    return assign_campaign(
        actor=lab.manager, campaign=lab.staircase(pattern, **values), project=project, variant=variant
    )


def test_a_worker_compares_and_the_page_leads_with_it(lab, signed_in):
    project, client = some_project(lab), signed_in("auditor")
    first = joined(lab, project, "ground", "XOXOXO")
    assert comparison_of(project).status == "none"
    second = joined(lab, project, "<b>peened", "OXOOXOX")
    url = project.get_absolute_url()
    assert b"are being compared" in client.get(url).content
    client.get(url)
    assert list(Study.objects.values_list("status", flat=True)) == ["pending"]
    run_jobs()
    before = comparison_of(project)
    assert before.is_current
    assert [variant["name"] for variant in before.answer.numbers["variants"]] == ["<b>peened", "ground"]
    assert set(before.evaluations) == {c.evaluations.latest("version") for c in (first, second)}
    page = client.get(url).content.decode()
    assert "most needs the next specimen" in page
    assert page.index("&lt;b&gt;peened") < page.index(first.code)
    assert "<b>peened" not in page
    assert client.get(f"{url}?shown={before.stamp}", headers={"HX-Request": "true"}).status_code == 204

    lab.test(second, "runout")
    assert (comparison_of(project).status, comparison_of(project).study) == ("stale", before.study)
    run_jobs()
    after = comparison_of(project)
    assert (after.is_current, after.answer.numbers["variants"][0]["tests"]) == (True, 8)
    assert comparison_of(change_project(actor=lab.manager, project=project, reference="<b>peened")).status == "stale"
    assert verify_lab().intact
    Study.objects.filter(pk=after.study.pk).update(numbers=before.study.numbers)
    assert not verify_lab().intact


def test_campaigns_at_other_ratios_are_refused_in_the_answer(lab):
    project = some_project(lab)
    joined(lab, project, "ground", "X")
    joined(lab, project, "peened", "X", stress_ratio=0.1)
    run_jobs()
    assert "The mean load alone changes the strength" in comparison_of(project).answer.summary.headline
