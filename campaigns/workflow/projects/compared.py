"""What a project's comparison rests on, and the comparison that follows from that."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from django.db.models import Max

from campaigns.evaluators import Options
from campaigns.evaluators.versions import COMPARISON_VERSION
from campaigns.models import Campaign, Evaluation, Project
from campaigns.presentation import Answer
from campaigns.workflow.jobs.work import observations_of
from campaigns.workflow.kinds import is_static
from campaigns.workflow.queries.projects import variants_of


def compared(inputs: dict[str, Any], instead: Mapping[int, int] | None = None) -> Answer:
    """`instead` puts other results in the place of some, by their ids."""
    from campaigns.evaluators.variants.answer import compare_sources  # Like the evaluators, it is slow to load.
    from campaigns.evaluators.variants.given import Given, Source

    evaluations = Evaluation.objects.select_related("campaign").defer("numbers", "summary")
    by_id = evaluations.in_bulk(evaluation_ids(inputs))

    def source(row: dict[str, Any]) -> Source:
        evaluation = by_id[row["evaluation"]]
        options = Options(**evaluation.options)
        options = replace(options, at_cycles=options.at_cycles or options.required_cycles)
        return Source(row["code"], observations_of(evaluation, instead), options, row["convention"], row["mean_stress"])

    return compare_sources(
        [
            (Given(v["name"], (), dict(v["factors"]), v["testing"]), [source(row) for row in v["campaigns"]])
            for v in inputs["variants"]
        ]
    )


def evaluation_ids(inputs: dict[str, Any]) -> list[int]:
    return [row["evaluation"] for variant in inputs["variants"] for row in variant["campaigns"]]


def inputs_of(project: Project) -> dict[str, Any] | None:
    """None without two named variants that are tested in fatigue, or before the first result."""
    if project.reference_campaign_id:  # A product's batches have a control chart instead.
        return None
    newest = dict(Evaluation.objects.filter(campaign__project=project).values_list("campaign").annotate(Max("pk")))
    compared = [
        (variant, own)
        for variant in variants_of(project)
        if variant.name and (own := [campaign for campaign in variant.campaigns if not is_static(campaign)])
    ]
    if len(compared) < 2 or not any(campaign.tests_done for _, own in compared for campaign in own):
        return None
    variants = [
        {
            "name": variant.name,
            "factors": [list(pair) for pair in variant.values.items()],  # A database may reorder an object's keys.
            "testing": any(c.status in (Campaign.Status.DRAFT, Campaign.Status.RUNNING) for c in own),
            "campaigns": [
                {"code": c.code, "evaluation": newest[c.pk], "convention": c.convention, "mean_stress": c.mean_stress}
                for c in own
                if c.pk in newest
            ],
        }
        for variant, own in compared
    ]
    return {"project": project.pk, "version": COMPARISON_VERSION, "variants": variants}
