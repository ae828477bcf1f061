from django.db import models
from django.urls import reverse

from analysis.messages import Message
from analysis.spectra.spectrum import Spectrum as Blocks
from campaigns.models.attachments import Attachment
from campaigns.models.base import Recorded
from campaigns.models.worded import MessagesOf, Worded


class Spectrum(Recorded, Worded):
    """A load spectrum, and the file that it was read or counted from. It never changes, but can be withdrawn."""

    name = models.CharField(max_length=100, unique=True)
    blocks = models.JSONField(Message("field.spectrum.blocks", "blocks"))
    """A plain `analysis.spectra.spectrum.Spectrum`."""
    reading = models.TextField()
    messages = MessagesOf("reading")
    attachment = models.ForeignKey(Attachment, models.PROTECT, related_name="+")
    withdrawal_reason = models.CharField(max_length=1000, blank=True)

    class Meta:
        verbose_name_plural = "spectra"

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("spectrum", args=[self.pk])

    @property
    def loads(self) -> Blocks:
        return Blocks.load(self.blocks)


IN_USE = Spectrum.objects.filter(withdrawal_reason="").defer("blocks").order_by("name")
