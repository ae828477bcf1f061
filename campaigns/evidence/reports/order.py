"""What the customer's order adds to a report, and which of the evaluation's methods it leaves out."""

from analysis.messages import Message
from campaigns.base.pictures import printable_picture
from campaigns.evaluators.orders.printed import chosen_sections
from campaigns.evidence.reports.content import Chapter, Content
from campaigns.models import Campaign, Evaluation
from campaigns.presentation import Fact, Section, Summary
from campaigns.workflow.orders import order_of
from campaigns.workflow.queries.uncertainty import uncertainty_of
from campaigns.workflow.rules import predates_orders
from campaigns.workflow.services.logo import NAMES


def customer(campaign: Campaign) -> list[Fact]:
    order = order_of(campaign)
    named = ", ".join(filter(None, [campaign.customer, *map(str.strip, order.address.splitlines())]))
    return ordered_by(named, order.number)


def ordered_by(named: str, number: str) -> list[Fact]:
    return [
        Fact(Message("report.customer", "Customer"), named or Message("report.no_customer", "None named")),
        Fact(Message("report.order_number", "Order number"), number),
    ]


def asked_for(summary: Summary) -> list[Chapter]:
    """Each of these follows the result as a chapter of its own."""
    return [
        Chapter(section.title, [Section("", section.text, section.facts, section.tables, section.charts)])
        for section in summary.prominent_sections
    ]


def methods(campaign: Campaign, evaluation: Evaluation, summary: Summary) -> list[Section]:
    """The rules of release 1.0.0 print every method, as they did."""
    order, sections = order_of(campaign), summary.other_sections
    if not predates_orders(evaluation):
        sections = chosen_sections(sections, [order.rule, *order.also_printed])
    return [*sections, uncertainty_of(campaign).section(evaluation.numbers or {})]


def printable_pictures(content: Content) -> dict[str, str]:
    """The logo and the mark, under the names by which the template asks for them."""
    pictures = {}
    if content.logo_sha256:
        pictures["logo"] = printable_picture(
            content.logo_sha256, Message("logo.name", "The logo"), field="logo", sharp=True
        )
    if content.style and content.style.mark_sha256:
        pictures["mark"] = printable_picture(content.style.mark_sha256, NAMES["mark"], field="mark", sharp=True)
    return pictures
