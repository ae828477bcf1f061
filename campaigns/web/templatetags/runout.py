"""Filters and tags that every template has."""

from datetime import date
from functools import cache
from typing import Any

from django import template
from django.template.defaultfilters import date as formatted
from django.templatetags.static import static
from django.urls import reverse
from django.utils.translation import get_language
from django.utils.translation import gettext_lazy as _

from analysis.messages import Day, Joined, translate
from campaigns.base import charts
from campaigns.base.formats import DASH, duration, exact, level, number, percent, until, when
from campaigns.base.languages import NOT_REVIEWED, language_names
from campaigns.evidence.signoff.findings import Findings, current_findings
from campaigns.models import Campaign, Role, User
from campaigns.presentation import Chart
from campaigns.presentation.catalogues import name_of
from campaigns.workflow import kinds
from campaigns.workflow.products.queries import why_no_reference
from campaigns.workflow.queries.conditions import actual_conditions
from campaigns.workflow.queries.evaluations import before_and_after, evaluation_standing
from campaigns.workflow.queries.flanks import criterion_of
from campaigns.workflow.queries.fractures import fracture_in_words
from campaigns.workflow.queries.off_advice import off_advice
from campaigns.workflow.queries.signatures import SENT_BACK, last_step, undecided
from campaigns.workflow.rules import known_faults, superseded_evaluation

register = template.Library()

for _format in (number, exact, level, percent, when, until, duration):
    register.filter(_format)
register.simple_tag(cache(static), name="static")  # Each page asks for the same few.
register.filter(kinds.next_kind)
register.filter(kinds.is_pitting)
register.filter("language_name_of", name_of)
register.filter(criterion_of)
register.filter("conditions", actual_conditions)
register.filter("fracture", fracture_in_words)


_ROLES: dict[str, Any] = {
    Role.OPERATOR: _("operator"),
    Role.MANAGER: _("manager"),
    Role.AUDITOR: _("auditor"),
    Role.ADMINISTRATOR: _("administrator"),
}


@register.filter
def translated(text: object) -> str:
    """It goes before a filter such as `capfirst`, which would keep only a message's English."""
    return translate(str(text))


@register.filter(expects_localtime=True)
def day(value: date | None) -> str:
    return Day(formatted(value, "Y-m-d")) if value else DASH


@register.filter(expects_localtime=True)
def weekday_and_day(value: date | None) -> str:
    return Joined(" ", [formatted(value, "D"), day(value)]) if value else DASH


@register.filter
def role_names(roles: list[str]) -> str:
    return ", ".join(str(_ROLES[role]) for role in roles)


@register.filter
def can_be_reference(campaign: Campaign) -> bool:
    return not why_no_reference(campaign)


@register.filter
def kind_label(name: str) -> str:
    return kinds.kind_label(name)


@register.simple_tag
def chart_url(chart: Chart) -> str:
    """The picture's address, less its ending: .svg or .png."""
    return reverse("chart", args=[charts.remember(chart), "svg"]).removesuffix(".svg")


@register.inclusion_tag("shared/languages.html")
def language_switch(back: str, account: User | None = None) -> dict[str, Any]:
    """It marks the page's language or, with an `account`, what that has chosen, which may be to follow the browser."""
    chosen, languages = account.language if account else get_language(), language_names().items()
    return {"languages": languages, "chosen": chosen, "or_browser": bool(account), "back": back, "note": NOT_REVIEWED}


@register.inclusion_tag("campaigns/older_rules.html")
def older_rules(campaign: Campaign, user: User) -> dict[str, Any]:
    """A notice for a campaign with the evaluation of an earlier release, or for the manager of one that has gone on."""
    if superseded_evaluation(campaign):
        faults = known_faults(campaign, evaluation_standing(campaign).shown)
        return {"campaign": campaign, "user": user, "faults": faults}
    if user.has_role(Role.MANAGER) and campaign.status != Campaign.Status.APPROVED:
        before, after = before_and_after(campaign)
        return {"before": before, "after": after}
    return {}


@register.inclusion_tag("report/comments.html")
def sent_back(campaign: Campaign) -> dict[str, Any]:
    """The approver's comment, on the pages where it is acted on, until the performer signs again."""
    step = last_step(campaign)
    return {"comments": [step] if step and step.action == SENT_BACK else []}


@register.simple_tag
def campaign_findings(campaign: Campaign) -> Findings:
    return current_findings(campaign)


@register.simple_tag
def campaigns_in_doubt() -> set[int]:
    """The ids of those with trouble found after approval, on which no manager has decided."""
    return set(undecided().values_list("approval__campaign", flat=True))


register.filter(off_advice)
