from django.db import models
from django.db.models import Q

from analysis.messages import Message
from campaigns.models.base import AppendOnly, Recorded
from campaigns.models.campaign import Campaign
from campaigns.models.jobs import Evaluation
from campaigns.models.people import User
from campaigns.models.projects import Project


class Letterhead(Recorded):
    """The lab as its reports name it. There is at most one."""

    name = models.CharField(Message("letterhead.name", "name of the lab"), max_length=200)
    address = models.CharField(
        Message("letterhead.address", "address"),
        max_length=500,
        blank=True,
        help_text=Message("letterhead.address_help", "As it is to stand on reports."),
    )
    logo = models.ForeignKey("Attachment", models.PROTECT, null=True, blank=True, related_name="+")
    accreditation = models.CharField(
        Message("letterhead.accreditation", "accreditation number"), max_length=200, blank=True
    )
    mark = models.ForeignKey(
        "Attachment",
        models.PROTECT,
        null=True,
        blank=True,
        related_name="+",
        verbose_name=Message("letterhead.mark", "accreditation mark"),
    )

    def __str__(self) -> str:
        return self.name


class SigningPolicy(Recorded):
    """How the lab signs. There is at most one."""

    time_zone = models.CharField(Message("policy.time_zone", "time zone of reports"), max_length=64)
    second_factor_required = models.BooleanField(
        Message("policy.second_factor", "signing needs a second factor"), default=False
    )

    def __str__(self) -> str:
        return Message("policy.name", "The lab's rules for signing")


class Signature(Recorded, AppendOnly):
    """`statement` is the text that was signed. The fields before it repeat parts of it, for queries.

    Signing a project's report leaves one in each of its campaigns, so that each history holds what locks it.
    """

    class Meaning(models.TextChoices):
        PERFORMED = "performed", Message("signoff.performed", "Performed")
        APPROVED = "approved", Message("signoff.approved", "Approved")

    campaign = models.ForeignKey(Campaign, models.PROTECT, related_name="signatures")
    revision = models.PositiveIntegerField()
    project = models.ForeignKey(
        Project,
        models.PROTECT,
        null=True,
        blank=True,
        related_name="signatures",
        verbose_name=Message("model.project", "project"),
    )
    project_revision = models.PositiveIntegerField(
        Message("field.signature.project_revision", "revision of the project's report"), null=True, blank=True
    )
    meaning = models.CharField(max_length=16, choices=Meaning)
    evaluation = models.ForeignKey(Evaluation, models.PROTECT, related_name="signatures")
    signer = models.ForeignKey(User, models.PROTECT, related_name="+")
    signer_name = models.CharField(max_length=310, help_text="As it was at the time.")
    signed_at = models.DateTimeField()
    content_sha256 = models.CharField(max_length=64, help_text="Of the report's content, which is stored under it.")
    report_sha256 = models.CharField(max_length=64, blank=True, help_text="Of the approved PDF, stored likewise.")
    statement = models.TextField()
    messages = models.JSONField(default=dict, blank=True)
    """What words the statement's declaration and findings in another language."""
    public_key = models.CharField(max_length=64, help_text="Ed25519, in hexadecimal.")
    value = models.CharField(max_length=128, help_text="The signature of the statement's UTF-8 bytes, in hexadecimal.")

    class Meta:
        constraints = [
            models.UniqueConstraint(
                fields=["campaign", "revision"], condition=Q(meaning="approved"), name="one_approval_per_revision"
            )
        ]

    def __str__(self) -> str:
        if self.meaning == self.Meaning.APPROVED:
            return Message(
                "signoff.approval_name", "Signature (approved) of revision {revision}", revision=self.revision
            )
        return Message("signoff.signature_name", "Signature (performed) of revision {revision}", revision=self.revision)

    @property
    def subject(self) -> Campaign | Project:
        """Whose report it signs."""
        return self.project or self.campaign

    @property
    def report_revision(self) -> int:
        return self.project_revision or self.revision
