"""The certificate under which issued PDFs are signed."""

from django.urls import path
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from analysis import InputError
from analysis.messages import Message
from campaigns.evidence.reports.letterhead import lab_name
from campaigns.evidence.signing import certificates
from campaigns.models import Role
from campaigns.server.traffic.routes import heavy
from campaigns.web.api.base import actor, valid


class PdfCertificateSerializer(serializers.Serializer):
    self_made = serializers.BooleanField()
    holder = serializers.CharField()
    issuer = serializers.CharField()
    valid_until = serializers.DateField()
    sha256 = serializers.CharField()
    pem = serializers.CharField(source="public_pem", help_text="With its chain, and without its key.")


class NewPdfCertificateSerializer(serializers.Serializer):
    file = serializers.FileField(required=False, help_text="PKCS #12, with the private key.")
    remove = serializers.BooleanField(default=False, help_text="Delete the lab's own, and use a self-made one.")
    password = serializers.CharField(trim_whitespace=False, allow_blank=True, default="", max_length=1000)


@heavy(when="sent")
class PdfCertificate(APIView):
    roles = (Role.ADMINISTRATOR, Role.MANAGER)

    @extend_schema(responses=PdfCertificateSerializer)
    def get(self, request: Request) -> Response:
        """The certificate that signs the next issued PDF."""
        return Response(PdfCertificateSerializer(certificates.certificate_in_force(lab_name())).data)

    @extend_schema(request=NewPdfCertificateSerializer, responses=PdfCertificateSerializer)
    def put(self, request: Request) -> Response:
        """Install the lab's own, or delete it. Issued reports stay as they are."""
        values = valid(NewPdfCertificateSerializer, request.data)
        if values.pop("remove") == ("file" in values):
            raise InputError(Message("request.file_or_remove", "Send either a file, or remove."), field="file")
        if "file" in values:
            certificates.install_certificate(actor=actor(request), **values)
        else:
            certificates.remove_certificate(actor=actor(request))
        return self.get(request)


urlpatterns = [path("pdf-certificate/", PdfCertificate.as_view(), name="api-pdf-certificate")]
