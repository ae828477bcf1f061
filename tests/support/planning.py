"""Filling in the planning pages as a browser would."""

from django.urls import reverse

from campaigns.models import Campaign, Study
from tests.support.lab import run_jobs


def as_shown(*forms):
    """What a browser would send for these forms if nobody touched them."""
    fields = [field for form in forms for field in form]
    values = {field.html_name: field.value() for field in fields}
    return {name: value for name, value in values.items() if value is not None and value is not False}


def ask(client, name, **typed):
    url = reverse(f"planning-{name}")
    return client.get(url, {**as_shown(client.get(url).context["form"]), **typed, "calculate": 1})


def rehearse(client, **typed):
    """The page is asked for again with the chosen records, as its script does."""
    url, chosen = reverse("planning-rehearse"), {n: typed[n] for n in ("material", "design", "rig") if n in typed}
    usual = as_shown(client.get(url, chosen).context["form"])
    return client.post(url, {"aim": "limit", "expected_limit": "700", **usual, "campaigns": "100", **typed})


def rehearsed(client, **typed):
    answer = rehearse(client, **typed)
    assert answer.status_code == 302, answer.context["form"].errors
    run_jobs()
    study = Study.objects.latest("pk")
    assert study.status == "done", study.error
    return study


def save_campaign(client, url, **typed):
    page = client.get(url, follow=True)
    form_url = page.redirect_chain[-1][0] if page.redirect_chain else url
    answer = client.post(form_url, as_shown(*page.context["forms"]) | typed)
    assert answer.status_code == 302, [form.errors for form in answer.context["forms"]]
    return Campaign.objects.latest("pk")


def adopt(client, study, position=1, **typed):
    return save_campaign(client, reverse("planning-adopt", args=[study.pk, position]), **typed)
