"""A campaign's order in words, and what it can choose from."""

from dataclasses import replace

from django.db.models import QuerySet

from analysis.messages import Joined, Message, Number, Plural
from analysis.wording import exact, percent
from campaigns.evaluators.orders.names import RULES, method_under
from campaigns.evaluators.orders.printed import COMPARISONS, comparison_of
from campaigns.models import Attachment, Campaign
from campaigns.presentation import Fact
from campaigns.workflow.kinds import evaluator_of
from campaigns.workflow.orders import evaluation_options, order_of
from campaigns.workflow.queries.evaluations import evaluation_standing


def order_facts(campaign: Campaign) -> list[Fact]:
    order, options = order_of(campaign), evaluation_options(campaign, [])
    usual = RULES["iiw"].title if evaluator_of(campaign) == "weld" else Message("order.own_rule", "Runout's own")
    values = {
        Message("order.fact.customer", "Customer"): "\n".join(filter(None, (campaign.customer, order.address))),
        Message("order.fact.number", "Order number"): order.number,
        Message("order.fact.rule", "The report leads with"): RULES[options.rule].title if options.rule else usual,
        Message("order.fact.slope", "Fixed slope"): order.slope and exact(order.slope),
        Message("order.fact.strength_at", "Strength at"): options.at_cycles
        and Message("order.fact.cycles", "{cycles} cycles", cycles=exact(options.at_cycles)),
        Message("order.fact.modulus", "Young's modulus"): options.modulus and Number(f"{exact(options.modulus)} MPa"),
        Message("order.fact.methods", "Further methods printed"): Joined(
            ", ", [COMPARISONS[name] for name in order.also_printed]
        ),
        Message("order.fact.photos", "Photos in the report"): exact(photos)
        if (photos := len(printed_photos(campaign)))
        else "",
    }
    return [Fact(label, value) for label, value in values.items() if value]


def requirement_facts(campaign: Campaign) -> list[Fact]:
    """The requirement, and the smallest proof test of it."""
    from analysis.named import welds  # scipy is slow to load.
    from analysis.requirements import proof_test
    from analysis.requirements.verdict import demanded_confidence
    from campaigns.evaluators.orders.evidence import design_probability
    from campaigns.evaluators.orders.levels import renamed
    from campaigns.evaluators.orders.verdict import requirement_of, statement

    options = evaluation_options(campaign, [])
    method = method_under(evaluator_of(campaign), options.rule)
    aim = design_probability(method, options), options.confidence
    if method == "weld":
        options, aim = renamed(options, "range"), (welds.PROBABILITY, welds.CONFIDENCE)
    asked = requirement_of(method, options, *aim)
    if asked is None:
        return []
    stop = (
        Message("order.stop_when_met", "As soon as it is met")
        if options.stop_early
        else Message("order.stop_when_done", "When the planned tests are done")
    )
    facts = [
        Fact(Message("order.fact.requirement", "Requirement"), statement(asked, options, static=method == "static")),
        Fact(
            Message("order.fact.to_be_shown", "To be shown"),
            Message("order.with_confidence", "With {confidence} confidence", confidence=percent(asked.confidence)),
            Message("order.by_count", "by counting survivors") if options.by_count else "",
        ),
        Fact(Message("order.fact.decided", "Decided"), stop),
    ]
    if method == "static" or asked.slope:
        return facts
    strict = replace(asked, confidence=demanded_confidence(asked.confidence, 1) or 0) if options.stop_early else asked
    none, one = (proof_test(strict, failures=failures).specimens for failures in (0, 1))
    least = Plural("order.proof_without_failure", "{n} specimen with no failure", "{n} specimens with no failure", none)
    note = Message(
        "order.proof_with_one_failure",
        "or {specimens} with one failure; tests to failure often need fewer",
        specimens=exact(one),
    )
    return [*facts, Fact(Message("order.fact.proof_test", "Smallest proof test"), least, note)]


def offered_photos(campaign: Campaign) -> QuerySet[Attachment]:
    files = campaign.attachments.filter(withdrawal_reason="", name__iregex=r"\.(png|jpe?g|gif|webp)$")
    return files.select_related("run").order_by("run__number", "pk")


def printed_photos(campaign: Campaign) -> list[Attachment]:
    """Those that the order chose; and every photo of a test, unless it chose among these. None that is withdrawn."""
    chosen = chosen_photos(campaign)
    photos = {photo for photo in chosen if not photo.withdrawal_reason}
    if not any(photo.run for photo in chosen):
        photos |= set(offered_photos(campaign).filter(run__cancel_reason=""))
    return sorted(photos, key=lambda photo: (photo.run.number if photo.run else 0, photo.pk))


def chosen_photos(campaign: Campaign) -> list[Attachment]:
    order = order_of(campaign)
    return list(order.photos.select_related("run")) if order.pk else []


def offered_methods(campaign: Campaign) -> dict[str, str]:
    """The comparisons that its evaluation holds, and those already chosen."""
    shown = evaluation_standing(campaign).shown
    summary = shown and shown.load_summary()
    held = {
        *map(comparison_of, summary.sections if summary and summary.facts else ()),
        *order_of(campaign).also_printed,
    }
    return {name: label for name, label in COMPARISONS.items() if name in held}
