"""Whether the stock will last. Campaigns reserve nothing, so those that draw on the same specimens count together."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from django.db.models import Count, Max, OuterRef, Q, Subquery

from analysis import Outcome
from analysis.messages import Plural, all_of
from campaigns.models import Campaign, Result, Specimen
from campaigns.models.campaign import STANDING
from campaigns.models.observing import raises_specimens
from campaigns.workflow.queries.stock import variant_batches


@dataclass(frozen=True)
class Shortage:
    campaigns: list[Campaign]
    needed: int
    in_stock: int
    source: "_Source"

    @property
    def newest(self) -> int | None:
        """The id of the last specimen that was registered for these campaigns, so a delivery changes it."""
        material, designs, batch, kept = self.source
        registered = Specimen.objects.filter(
            Q(batch=batch) if batch else ~Q(batch__in=kept), material=material, design__in=designs
        )
        return registered.aggregate(last=Max("pk"))["last"]

    @property
    def lacking(self) -> int:
        return self.needed - self.in_stock

    @property
    def words(self) -> str:
        return Plural(
            "supply.short",
            "{n} specimen is missing for {campaigns}. Still needed: {needed}. In stock: {stock}.",
            "{n} specimens are missing for {campaigns}. Still needed: {needed}. In stock: {stock}.",
            self.lacking,
            campaigns=all_of([campaign.code for campaign in self.campaigns]),
            needed=self.needed,
            stock=self.in_stock,
        )


@dataclass(frozen=True)
class Supply:
    """`needed` are the specimens that a campaign has yet to take from the stock."""

    needed: int
    has_next_specimen: bool
    shortage: Shortage | None

    @property
    def lacking(self) -> int:
        """Together with those that share its stock."""
        return self.shortage.lacking if self.shortage else 0


class _Source(NamedTuple):
    """What `available_specimens` draws on. `kept` are the batches that are only for campaigns which name them."""

    material: int | None
    designs: frozenset[int | None]
    batch: str
    kept: frozenset[str]

    def has(self, material: int | None, design: int | None, batch: str) -> bool:
        fits = batch == self.batch if self.batch else batch not in self.kept
        return fits and material == self.material and design in self.designs

    def includes(self, other: "_Source") -> bool:
        return all(self.has(other.material, design, other.batch) for design in other.designs)


def supplies(campaigns: Sequence[Campaign]) -> dict[int, Supply]:
    """By the campaign's id, if these are all that draw on the stock. In three queries, however many they are."""
    materials = {campaign.material_id for campaign in campaigns}
    kept: dict[int | None, set[str]] = defaultdict(set)
    for material, batch in variant_batches(*materials).values_list("material", "batch").distinct():
        kept[material].add(batch)
    on_plan = {pk for one in campaigns for pk in (one.design_id, one.second_design_id) if pk}
    shelves = list(
        Specimen.objects.filter(material__in=materials, design__in=on_plan, state=Specimen.State.AVAILABLE)
        .values_list("material", "design", "batch")
        .annotate(left=Count("pk"))
        .order_by()
    )
    sharing = defaultdict(list)
    for one in sorted(campaigns, key=lambda campaign: campaign.pk):
        designs = frozenset({one.design_id, one.second_design_id} - {None})
        sharing[_Source(one.material_id, designs, one.batch, frozenset(kept[one.material_id]))].append(one)
    begun = _specimens_begun(campaigns)
    needs = {c.pk: max(c.tests_planned - c.tests_done - begun[c.pk], 0) if c.tests_planned else 1 for c in campaigns}
    own_shelves = {source: [shelf for shelf in shelves if source.has(*shelf[:3])] for source in sharing}
    left = {source: sum(shelf[3] for shelf in own) for source, own in own_shelves.items()}
    asked = {source: sum(needs[one.pk] for one in group) for source, group in sharing.items()}
    shortages = {}
    for source in sharing:
        narrower = [other for other in sharing if other != source and source.includes(other)]
        needed = asked[source] + sum(min(asked[other], left[other]) for other in narrower)
        if needed > left[source]:
            takers = [one for each in (source, *narrower) for one in sharing[each] if needs[one.pk]]
            shortages[source] = Shortage(takers, needed, left[source], source)
    found = {}
    for source, group in sharing.items():
        for one in group:
            met = (short for short in (shortages.get(source), *shortages.values()) if short and one in short.campaigns)
            goes_on = raises_specimens(one.kind) and begun[one.pk] > 0
            found[one.pk] = Supply(needs[one.pk], goes_on or left[source] > 0, next(met, None))
    return found


def shortages_in(found: Iterable[Supply]) -> list[Shortage]:
    """Each once."""
    return list({id(supply.shortage): supply.shortage for supply in found if supply.shortage}.values())


def _specimens_begun(campaigns: Sequence[Campaign]) -> dict[int, int]:
    """Those that have left the stock, and have no result that counts yet: on a rig, or waiting for their next step."""
    last = Result.objects.filter(STANDING, campaign=OuterRef("pk")).order_by("-run__number").values("outcome")[:1]
    rows = Campaign.objects.filter(pk__in=[campaign.pk for campaign in campaigns]).annotate(
        fresh=Count("runs", filter=Q(runs__is_open=True, runs__retested=False)), outcome=Subquery(last)
    )
    return {
        pk: max(fresh, int(raises_specimens(kind) and outcome == Outcome.RUNOUT))
        for pk, kind, fresh, outcome in rows.values_list("pk", "kind", "fresh", "outcome")
    }
