"""The finished campaigns that a new one can learn from."""

from collections.abc import Sequence
from dataclasses import dataclass

from django.db.models import Q, QuerySet

from analysis import InputError, NotEstimable
from analysis.memory import TRAITS, Lesson, Memory, traits_of
from analysis.messages import Message, sentences
from campaigns.evaluators.borrowed import trait_text, width_text
from campaigns.models import Campaign, Design, Material
from campaigns.presentation import Fact
from campaigns.workflow.kinds import KINDS, campaigns_with
from campaigns.workflow.queries.evaluations import require_sure

BORROWED_FROM = "borrowed_from"
"""In a campaign's plan: the codes of the campaigns whose results give its guesses."""
MOST_SOURCES = 10
LIKE_STRENGTH = 0.1
"""Materials of different grades are offered where their tensile strengths differ by no more than this share."""
LIKE_NOTCH = 0.05
_TREATED = ("grade", "treatment")
_WITH_A_CURVE = ("staircase", "adaptive", "sn", "combined", "gear", "gear-standard", "weld")


@dataclass(frozen=True)
class Offer:
    """`scale` turns the source's levels into the new campaign's."""

    source: Campaign
    same: bool
    why: str
    scale: float


def remembers(campaign: Campaign) -> bool:
    return campaign.kind in KINDS and KINDS[campaign.kind].remembers


def offers_for(campaign: Campaign, most: int | None = None) -> list[Offer]:
    """Those of the same material first, and then the newest."""
    same, others = _sources(campaign)
    ids = list(same.order_by("-pk").values_list("pk", flat=True)[:most])
    alike = len(ids)
    ids += others.order_by("-pk").values_list("pk", flat=True)[: most and most - alike]
    sources = Campaign.objects.prefetch_related("material", "design").defer("procedure_settings").in_bulk(ids)
    return [_offer(campaign, sources[pk], same=place < alike) for place, pk in enumerate(ids)]


def number_of_offers(campaign: Campaign) -> int:
    return sum(sources.count() for sources in _sources(campaign))


def _sources(campaign: Campaign) -> tuple[QuerySet[Campaign], QuerySet[Campaign]]:
    """Those of the same material, variant and design; and those of a like one."""
    material, design = campaign.material, campaign.design
    if not (remembers(campaign) and material and design):
        return Campaign.objects.none(), Campaign.objects.none()
    materials = [one for one in Material.objects.all() if _like_material(material, one)]
    finished = campaigns_with(_WITH_A_CURVE).filter(
        status__in=[Campaign.Status.COMPLETED, Campaign.Status.APPROVED],
        unit=campaign.unit,
        stress_ratio=campaign.stress_ratio,
        mean_stress=campaign.mean_stress,
        basis_over_correction=campaign.basis_over_correction,
        failure_mode=campaign.failure_mode,
        design__in=[one for one in Design.objects.filter(loading=design.loading) if _like_shape(design, one)],
        material__in=materials,
    )
    same = Q(
        material__in=[one for one in materials if _same(material, one, _TREATED)],
        variant=campaign.variant,
        design__in=campaign.designs,
    )
    sources = finished.exclude(pk=campaign.pk)
    return sources.filter(same), sources.exclude(same)


def memory_for(campaign: Campaign, codes: object) -> Memory:
    """From the results of these campaigns as they stand now."""
    if not (isinstance(codes, list) and len(codes) <= MOST_SOURCES and all(isinstance(code, str) for code in codes)):
        raise InputError(
            Message(
                "borrow.bad_codes", "Give the codes of at most {most} campaigns to borrow from.", most=MOST_SOURCES
            ),
            field=BORROWED_FROM,
        )
    offers = {offer.source.code: offer for offer in offers_for(campaign)}
    return Memory.of([_lesson(campaign, code, offers.get(code)) for code in dict.fromkeys(codes)])


def memory_facts(campaign: Campaign) -> list[Fact]:
    if not (stored := campaign.procedure_settings.get("memory")):
        return []
    memory = Memory.load(stored)
    return [
        Fact(Message("borrow.borrowed_from", "Guesses borrowed from"), ", ".join(memory.sources)),
        *(
            Fact(
                Message("borrow.trait", "Borrowed {trait}", trait=TRAITS[name].name),
                Message(
                    "borrow.trait_width",
                    "{estimate}, give or take {width}",
                    estimate=trait_text(name, it, campaign.unit),
                    width=width_text(it),
                ),
            )
            for name, it in memory.traits.items()
        ),
    ]


def _lesson(campaign: Campaign, code: str, offer: Offer | None) -> Lesson:
    if offer is None and code in (campaign.procedure_settings.get("memory") or {}).get("sources", ()):
        raise InputError(
            Message(
                "borrow.no_longer_suits",
                "This plan borrows from {code}, which needs a like material and specimen, and the same R and "
                "conditions. To make this change, first clear {code} under “Change what is borrowed” on the plan's "
                "page.",
                code=code,
            ),
            field=BORROWED_FROM,
        )
    if offer is None:
        raise InputError(
            Message(
                "borrow.no_source",
                "{code} is no finished campaign on a like material and specimen under the same kind of load.",
                code=code,
            ),
            field=BORROWED_FROM,
        )
    require_sure(offer.source, BORROWED_FROM)
    try:
        found = traits_of(
            offer.source.evaluated_observations(),
            runout_cycles=offer.source.runout_cycles,
            at_cycles=campaign.runout_cycles or 1,
            scale=offer.scale,
        )
    except NotEstimable as refusal:
        raise InputError(
            sentences(Message("borrow.nothing_to_lend", "{code} has nothing to lend.", code=code), str(refusal)),
            field=BORROWED_FROM,
        ) from None
    return Lesson(code, found, offer.same)


def _offer(campaign: Campaign, source: Campaign, *, same: bool) -> Offer:
    material, theirs = campaign.material, source.material
    assert material
    assert theirs
    if _same(material, theirs, _TREATED) and campaign.variant == source.variant:
        why = (
            Message("borrow.same_material", "the same material")
            if material == theirs
            else Message("borrow.other_heat", "another heat of the same material")
        )
    elif _same(material, theirs, ["grade"]):
        why = Message("borrow.same_grade", "the same grade, treated otherwise")
    else:
        why = Message("borrow.like_grade", "another grade of like tensile strength")
    if source.design not in campaign.designs:
        why = Message("borrow.on_design", "{why}, on {design}", why=why, design=source.design)
    conventions = source.cycle(1).amplitude / campaign.cycle(1).amplitude
    return Offer(source, same, why, conventions * (_strength_ratio(material, theirs) or 1))


def _like_material(one: Material, other: Material) -> bool:
    strengths = _strength_ratio(one, other)
    return _same(one, other, ["grade"]) or bool(strengths and abs(strengths - 1) <= LIKE_STRENGTH)


def _same(one: Material, other: Material, names: Sequence[str]) -> bool:
    return all(getattr(one, name).casefold().split() == getattr(other, name).casefold().split() for name in names)


def _strength_ratio(new: Material, old: Material) -> float | None:
    return new.tensile_strength / old.tensile_strength if new.tensile_strength and old.tensile_strength else None


def _like_shape(one: Design, other: Design) -> bool:
    """The limit of one notch says little of another, or of a smooth bar."""
    if one.alpha and other.alpha:
        return abs(one.alpha / other.alpha - 1) <= LIKE_NOTCH
    plain = (Design.Kind.SMOOTH, Design.Kind.GEAR_PAIR, Design.Kind.GEAR_TOOTH)
    return one == other or (one.kind == other.kind and one.kind in plain)
