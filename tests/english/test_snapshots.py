"""What Runout says in English about a campaign of each kind, from its first advice to its approved report.

A change that is meant renews the files: RUNOUT_TEST_RENEW=1 python3 deploy/run.py test tests/english. Read their diff.
"""

import os
import random
import re
from html.parser import HTMLParser
from pathlib import Path

import pytest

from analysis.plain import plain
from campaigns.evidence.signoff import services as signoff
from campaigns.presentation.text import as_text
from campaigns.workflow.queries.steps import next_step
from tests.support.lab import run_jobs
from tests.support.signoff import approve, pdf_text, sign
from tests.upgrades.every_kind import MATERIALS, next_result

SNAPSHOTS = Path(__file__).with_name("snapshots")
TABS = ("", "step/", "tests/", "plan/", "report/")
PASSING = {
    r"\d{4}-\d\d-\d\d( ?\d\d:\d\d(:\d\d)?( ?CES?T)?)?": "DATE",
    r"\b[0-9a-f]{8}(\s[0-9a-f]{8}){3,}\b|\b[0-9a-f]{12,}\b": "HASH",
    r"about [\d\s]+ cycles since": "about SO MANY cycles since",
    r"\b\d+ min\b": "MINUTES",
    r"Runout \d+\.\d+\.\d+": "Runout VERSION",
}
"""What differs from one run of the test to the next."""


class PageText(HTMLParser):
    """The page's main part, with a line for each block."""

    BLOCKS = frozenset(["p", "li", "tr", "dt", "h1", "h2", "h3", "div", "summary", "label", "button", "caption"])

    def __init__(self, page):
        super().__init__()
        self.pieces = []
        self.feed(page[page.index("<main") : page.index("</main>")])

    def handle_starttag(self, tag, attributes):
        spoken = [
            value for name, value in attributes if name in ("alt", "aria-label", "title", "placeholder") and value
        ]
        self.pieces += ["\0" if tag in self.BLOCKS else " " if tag in ("td", "th", "dd", "option") else ""]
        self.pieces += [f" [{value}] " for value in spoken]

    def handle_data(self, data):
        self.pieces.append(data)

    @property
    def lines(self):
        return filter(None, (re.sub(r"[ \n]+", " ", line).strip() for line in "".join(self.pieces).split("\0")))


def pages(client, campaign, tabs):
    for tab in tabs:
        yield f"\n== Page /{tab}"
        yield from PageText(client.get(f"/campaigns/{campaign.pk}/{tab}", follow=True).text).lines


def advice_until(most, lab, campaign, *, untidy):
    rng = random.Random(1)
    yield "\n== Advice"
    while campaign.is_running and campaign.runs.count() < most:
        advice = next_step(campaign).advice
        yield from (advice.reason, *advice.warnings)
        next_result(lab, campaign, rng, untidy=untidy)
        if campaign.runs.count() == 2:
            yield from evaluation(campaign, whole=False)
    yield from evaluation(campaign)


def evaluation(campaign, *, whole=True):
    run_jobs()
    summary = campaign.evaluations.latest("version").load_summary()
    if not whole:
        yield from (f"  -> {text}" for text in (summary.headline, *summary.caveats))
        return
    yield from ("\n== Evaluation", as_text(summary))
    for chart in plain(summary.all_charts):
        labels = [chart["x"]["label"], chart["y"]["label"], *(series["label"] for series in chart["series"])]
        yield " | ".join([chart["title"], chart["description"], *filter(None, labels)])


def story(kind, lab, client):
    signoff.set_letterhead(actor=lab.manager, name="Simulated lab")
    campaign = lab.campaign(kind, code="TIDY", stock=64)
    yield from advice_until(64, lab, campaign, untidy=False)
    sign(lab, campaign)
    approve(lab, campaign)
    yield "\n== Report"
    report = lab.api("auditor").get(f"/api/v1/campaigns/{campaign.pk}/report.pdf")
    yield re.sub(r"(?<=\.) (?=[A-Z])", "\n", pdf_text(report.getvalue()))

    campaign = lab.campaign(kind, code="UNTIDY", design=lab.design("2v") if kind in ("life", "sn") else None)
    yield from advice_until(min(campaign.tests_planned - 2, 13), lab, campaign, untidy=True)
    yield from pages(client, campaign, TABS[1:])
    lab.start(campaign)
    yield from pages(client, campaign, TABS[:2])


@pytest.mark.parametrize("kind", MATERIALS)
def test_the_words_are_those_on_file(kind, lab, signed_in):
    text = "\n".join(story(kind, lab, signed_in("manager"))) + "\n"
    for pattern, mark in PASSING.items():
        text = re.sub(pattern, mark, text)
    file = SNAPSHOTS / f"{kind}.txt"
    if os.environ.get("RUNOUT_TEST_RENEW"):
        file.write_text(text, encoding="utf-8", newline="\n")
    assert text.splitlines() == file.read_text(encoding="utf-8").splitlines()
