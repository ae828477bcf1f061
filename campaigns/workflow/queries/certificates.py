"""The certificates that bear on a campaign."""

from collections.abc import Collection

from django.db.models import Q, QuerySet

from campaigns.models import Attachment, Campaign, Specimen


def certificates_of(campaign: Campaign, rigs: Collection[int]) -> QuerySet[Attachment]:
    """Of its material, of its batches, and of these rigs' calibrations. Other batches may be other customers'."""
    batches = {"", campaign.batch, *Specimen.objects.filter(runs__campaign=campaign).values_list("batch", flat=True)}
    return Attachment.objects.filter(Q(material__campaigns=campaign, batch__in=batches) | Q(calibration__rig__in=rigs))
