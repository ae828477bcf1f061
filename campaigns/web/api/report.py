"""Sign-off, the test report, the evidence archive, and the lab's name."""

from collections.abc import Callable
from typing import Any, cast

from django.db.models import QuerySet
from django.http import FileResponse
from django.shortcuts import get_object_or_404
from django.urls import path
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import OpenApiParameter, extend_schema, extend_schema_view
from rest_framework import serializers
from rest_framework.generics import ListAPIView
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from campaigns.evidence.reports.letterhead import letterhead
from campaigns.evidence.signing.keys import lab_fingerprint
from campaigns.evidence.signoff import services as signoff
from campaigns.evidence.signoff.findings import LONGEST_ANSWER, findings_at
from campaigns.evidence.signoff.returned import returned
from campaigns.evidence.signoff.standing import STAGES, sign_off_to_show
from campaigns.models import Campaign, Decision, LateFinding, Project, Role, Signature
from campaigns.server.traffic.routes import heavy
from campaigns.web.api.base import ReasonSerializer, actor, valid
from campaigns.web.downloads import evidence_response, report_response
from campaigns.workflow.queries.policy import signing_policy
from campaigns.workflow.queries.signatures import Subject, undecided
from campaigns.workflow.services.policy import set_policy

_ID = OpenApiParameter("id", int, OpenApiParameter.PATH)
_REVISION = OpenApiParameter("revision", int, OpenApiParameter.PATH)
_PDF = {(200, "application/pdf"): OpenApiTypes.BINARY}
_UNAVAILABLE = {
    (409, "application/json"): {"$ref": "#/components/schemas/Error"},
}


class SignatureSerializer(serializers.ModelSerializer):
    class Meta:
        model = Signature
        fields = (
            *("id", "campaign", "revision", "meaning", "signer", "signer_name", "signed_at", "evaluation"),
            *("content_sha256", "report_sha256", "statement", "public_key", "value"),
        )
        read_only_fields = fields


class SignerSerializer(serializers.Serializer):
    username = serializers.CharField()
    declaration = serializers.CharField(help_text="What this person declares by signing.")


class CampaignFindingSerializer(serializers.Serializer):
    key = serializers.CharField(
        help_text="Names it in an approval's `answers`. It changes with the facts, not the words."
    )
    kind = serializers.CharField()
    text = serializers.CharField()
    grave = serializers.BooleanField(help_text="An approval must answer it.")
    answer = serializers.CharField(allow_blank=True)


class DecisionSerializer(serializers.ModelSerializer):
    class Meta:
        model = Decision
        fields = read_only_fields = ("report_stands", "reason", "decided_by", "decided_by_name", "decided_at")


class LateFindingSerializer(serializers.ModelSerializer):
    campaign = serializers.IntegerField(source="approval.campaign_id")
    revision = serializers.IntegerField(source="approval.revision")
    decision = DecisionSerializer(allow_null=True)

    class Meta:
        model = LateFinding
        fields = ("id", "campaign", "revision", "kind", "text", "found_at", "decision")


class ReturnedSerializer(serializers.Serializer):
    comments = serializers.ListField(child=serializers.CharField(), help_text="Of this revision, the oldest first.")
    headline = serializers.CharField(allow_blank=True, help_text="What the report said then, if it now says otherwise.")
    events = serializers.ListField(child=serializers.IntegerField(), help_text="The first changes since, by their ids.")


class SignOffSerializer(serializers.Serializer):
    project = serializers.IntegerField(allow_null=True, help_text="Set where the report is that of a whole project.")
    revision = serializers.IntegerField()
    stage = serializers.ChoiceField(STAGES)
    obstacles = serializers.ListField(child=serializers.CharField(), help_text="Why it is not ready.")
    content_sha256 = serializers.CharField(
        help_text="Of the report to be signed or approved. A signature must send it back."
    )
    next_signers = SignerSerializer(many=True)
    performed = SignatureSerializer(allow_null=True, help_text="Null again once its records change.")
    approved = SignatureSerializer(allow_null=True)
    signatures = SignatureSerializer(many=True, help_text="All that were ever given, of all revisions.")
    key_fingerprint = serializers.CharField(allow_blank=True)
    findings = CampaignFindingSerializer(many=True, help_text="With any doubt that the caller's signature would raise.")
    late_findings = LateFindingSerializer(many=True, help_text="Trouble found since this revision was approved.")
    sent_back = serializers.CharField(allow_null=True, help_text="The comment, until the performer signs again.")
    returned = ReturnedSerializer(allow_null=True, help_text="Of a report that was sent back, until it is approved.")


class SigningSerializer(serializers.Serializer):
    content_sha256 = serializers.CharField(max_length=64, help_text="From the sign-off that the signer saw.")
    password = serializers.CharField(trim_whitespace=False, help_text="A token alone cannot sign.")
    code = serializers.CharField(max_length=20, required=False, help_text="For a signer with a second factor.")


class ApprovalSerializer(SigningSerializer):
    answers = serializers.DictField(
        child=serializers.CharField(max_length=LONGEST_ANSWER),
        required=False,
        help_text="The effect on the result of each grave finding, by its `key`.",
    )


class SendBackSerializer(serializers.Serializer):
    comment = serializers.CharField(max_length=1000)


class ReportStandsSerializer(ReasonSerializer):
    findings = serializers.ListField(
        child=serializers.IntegerField(min_value=1, max_value=2**62), min_length=1, max_length=500
    )


class PolicySerializer(serializers.Serializer):
    second_factor_required = serializers.BooleanField()
    time_zone = serializers.CharField(max_length=64, help_text="Of the days and times in reports.")


class LetterheadSerializer(serializers.Serializer):
    name = serializers.CharField(max_length=200)
    address = serializers.CharField(max_length=500, allow_blank=True, default="")
    accreditation = serializers.CharField(max_length=200, allow_blank=True, required=False, help_text="Its number.")


class OfReport(APIView):
    model: type[Subject] = Campaign

    def subject(self, pk: int) -> Subject:
        return cast(Subject, get_object_or_404(self.model, pk=pk))


class SignOff(OfReport):
    @extend_schema(operation_id="campaigns_sign_off", parameters=[_ID], responses=SignOffSerializer)
    def get(self, request: Request, id: int) -> Response:
        """What is next in the sign-off, and who may do it."""
        return _sign_off(request, self.subject(id))


@heavy()
class Sign(OfReport):
    roles = (Role.OPERATOR, Role.MANAGER)

    @extend_schema(
        operation_id="campaigns_sign", parameters=[_ID], request=SigningSerializer, responses=SignatureSerializer
    )
    def post(self, request: Request, id: int) -> Response:
        """Sign as the performer. The same request again answers with the same signature."""
        return _give(request, self.subject(id), signoff.sign_as_performer, SigningSerializer)


@heavy()
class Approve(OfReport):
    @extend_schema(
        operation_id="campaigns_approve", parameters=[_ID], request=ApprovalSerializer, responses=SignatureSerializer
    )
    def post(self, request: Request, id: int) -> Response:
        """Approve what the performer signed. It issues the report and locks its campaigns."""
        return _give(request, self.subject(id), signoff.approve_campaign, ApprovalSerializer)


class SendBack(OfReport):
    @extend_schema(
        operation_id="campaigns_send_back", parameters=[_ID], request=SendBackSerializer, responses=SignOffSerializer
    )
    def post(self, request: Request, id: int) -> Response:
        """Send the report back to the performer, who must sign again."""
        campaign, values = self.subject(id), valid(SendBackSerializer, request.data)
        return _sign_off(request, signoff.send_back(actor=actor(request), campaign=campaign, **values))


class ReportStands(OfReport):
    @extend_schema(
        operation_id="campaigns_report_stands",
        parameters=[_ID],
        request=ReportStandsSerializer,
        responses=SignOffSerializer,
    )
    def post(self, request: Request, id: int) -> Response:
        """Decide that these `late_findings`, by id, leave the approved report as it is. Otherwise open a revision."""
        campaign, values = self.subject(id), valid(ReportStandsSerializer, request.data)
        return _sign_off(request, signoff.let_report_stand(actor=actor(request), campaign=campaign, **values))


class Undecided(ListAPIView):
    """Trouble found after approval that waits for a manager's decision, in all campaigns."""

    serializer_class = LateFindingSerializer

    def get_queryset(self) -> QuerySet[LateFinding]:
        return undecided().select_related("decision")


class Policy(APIView):
    roles = (Role.ADMINISTRATOR, Role.MANAGER)

    @extend_schema(responses=PolicySerializer)
    def get(self, request: Request) -> Response:
        """The lab's rules for signing."""
        return Response(PolicySerializer(signing_policy()).data)

    @extend_schema(request=PolicySerializer, responses=PolicySerializer)
    def put(self, request: Request) -> Response:
        """Set them."""
        return Response(
            PolicySerializer(set_policy(actor=actor(request), **valid(PolicySerializer, request.data))).data
        )


class Revisions(OfReport):
    @extend_schema(
        operation_id="campaigns_revise", parameters=[_ID], request=ReasonSerializer, responses=SignOffSerializer
    )
    def post(self, request: Request, id: int) -> Response:
        """Open a new revision of an approved report, which stays valid."""
        campaign, values = self.subject(id), valid(ReasonSerializer, request.data)
        return _sign_off(request, signoff.open_revision(actor=actor(request), campaign=campaign, **values))


class Download(OfReport):
    def perform_content_negotiation(self, request: Request, force: bool = False) -> Any:
        return super().perform_content_negotiation(request, force=True)  # The route decides the type, not Accept.


@heavy()
class Report(Download):
    @extend_schema(operation_id="campaigns_report", parameters=[_ID], responses=_PDF | _UNAVAILABLE)
    def get(self, request: Request, id: int) -> FileResponse:
        """The present report: the approved PDF, or else a draft."""
        return report_response(self.subject(id), None)


@heavy()
class ApprovedReport(Download):
    @extend_schema(operation_id="campaigns_approved_report", parameters=[_ID, _REVISION], responses=_PDF | _UNAVAILABLE)
    def get(self, request: Request, id: int, revision: int) -> FileResponse:
        """The report of one revision, exactly as it was approved."""
        return report_response(self.subject(id), revision)


@heavy()
class Evidence(Download):
    @extend_schema(
        operation_id="campaigns_evidence",
        parameters=[_ID],
        responses={(200, "application/zip"): OpenApiTypes.BINARY} | _UNAVAILABLE,
    )
    def get(self, request: Request, id: int) -> FileResponse:
        """The evidence archive, which `runout verify FILE` checks."""
        return evidence_response(self.subject(id), actor(request))


class Letterhead(APIView):
    roles = (Role.ADMINISTRATOR, Role.MANAGER)

    @extend_schema(responses=LetterheadSerializer)
    def get(self, request: Request) -> Response:
        """The lab's name and address, as they head its reports."""
        return Response(LetterheadSerializer(letterhead()).data)

    @extend_schema(request=LetterheadSerializer, responses=LetterheadSerializer)
    def put(self, request: Request) -> Response:
        """Set them. Approved reports stay as they are."""
        values = valid(LetterheadSerializer, request.data)
        return Response(LetterheadSerializer(signoff.set_letterhead(actor=actor(request), **values)).data)


def _give(
    request: Request, campaign: Subject, service: Callable[..., Signature], asked: type[SigningSerializer]
) -> Response:
    values = valid(asked, request.data)
    signature = service(actor=actor(request), campaign=campaign, request=request._request, **values)
    return Response(SignatureSerializer(signature).data)


def _sign_off(request: Request, campaign: Subject) -> Response:
    now = sign_off_to_show(campaign)
    findings = findings_at(now, actor(request))
    signers = [{"username": user.username, "declaration": text} for user, text in now.next_signers.items()]
    shown = {
        "project": now.project and now.project.pk,
        "revision": now.revision,
        "stage": now.stage,
        "obstacles": now.obstacles,
        "content_sha256": now.content_sha256,
        "next_signers": signers,
        "performed": now.performed,
        "approved": now.approved,
        "signatures": campaign.signatures.order_by("pk"),
        "key_fingerprint": lab_fingerprint(),
        "findings": findings.listed,
        "late_findings": findings.late,
        "sent_back": now.sent_back.reason if now.sent_back else None,
        "returned": (back := returned(now))
        and {
            "comments": [event.reason for event in back.comments],
            "headline": back.said,
            "events": [change.event.pk for change in back.changes],
        },
    }
    return Response(SignOffSerializer(shown).data)


def _for_projects(view: type[OfReport], operation: str) -> Any:
    method = "get" if hasattr(view, "get") else "post"
    named = extend_schema_view(**{method: extend_schema(operation_id=f"projects_{operation}")})
    for_projects: Any = type(f"Project{view.__name__}", (view,), {"model": Project})
    return named(for_projects).as_view()


_OF_A_REPORT: list[tuple[str, type[OfReport], str]] = [
    ("sign-off/", SignOff, "sign-off"),
    ("sign/", Sign, "sign"),
    ("approve/", Approve, "approve"),
    ("send-back/", SendBack, "send-back"),
    ("report-stands/", ReportStands, "report-stands"),
    ("revisions/", Revisions, "revise"),
    ("revisions/<id:revision>/report.pdf", ApprovedReport, "revision-report"),
    ("report.pdf", Report, "report"),
    ("evidence.zip", Evidence, "evidence"),
]

urlpatterns = [
    *(path(f"campaigns/<id:id>/{route}", view.as_view(), name=f"api-{name}") for route, view, name in _OF_A_REPORT),
    *(
        path(f"projects/<id:id>/{route}", _for_projects(view, name.replace("-", "_")), name=f"api-project-{name}")
        for route, view, name in _OF_A_REPORT
    ),
    path("late-findings/", Undecided.as_view(), name="api-late-findings"),
    path("signing-rules/", Policy.as_view(), name="api-signing-rules"),
    path("letterhead/", Letterhead.as_view(), name="api-letterhead"),
]
