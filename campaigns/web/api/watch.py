"""The two routes of `runout watch`. They take a rig's token and no other, and that token opens no other route."""

from typing import Any, cast

import msgspec
from django.contrib.auth.models import AnonymousUser
from django.urls import path, re_path
from drf_spectacular.extensions import OpenApiAuthenticationExtension
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework.exceptions import AuthenticationFailed
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from campaigns.models import RigToken
from campaigns.riglogs.watching.messages import Report
from campaigns.server.traffic.routes import heavy
from campaigns.web.api.access import BearerToken
from campaigns.web.api.parsing import ShallowJSONParser
from campaigns.workflow.riglogs.receiving import take_file, take_report
from campaigns.workflow.riglogs.setup import valid_rig_token
from campaigns.workflow.riglogs.waiting_files import ATTACHED_BYTES


class RigBearerToken(BearerToken):
    def authenticate(self, request: Request) -> Any:
        scheme, _, secret = request.headers.get("Authorization", "").partition(" ")
        token = valid_rig_token(secret.strip()) if scheme.lower() == "bearer" else None
        if token is None:
            raise AuthenticationFailed(
                "This is no rig's token, or it is revoked. A manager makes one on the rig's page."
            )
        return AnonymousUser(), token


class RigTokenScheme(OpenApiAuthenticationExtension):
    target_class = RigBearerToken
    name = "rigToken"

    def get_security_definition(self, auto_schema: Any) -> dict[str, str]:
        return {"type": "http", "scheme": "bearer", "description": "From the rig's page, for its watcher."}


class _ForWatchers(APIView):
    authentication_classes = (RigBearerToken,)
    permission_classes = ()
    parser_classes = (ShallowJSONParser,)


class Reports(_ForWatchers):
    @extend_schema(request=OpenApiTypes.OBJECT, responses=OpenApiTypes.OBJECT)
    def post(self, request: Request) -> Response:
        """A watcher's report of the files that it follows. The answer names those to send."""
        token = cast(RigToken, request.auth)
        return Response(msgspec.to_builtins(take_report(rig=token.rig, report=Report.load(request.data), token=token)))


@heavy("rig logs")
class Files(_ForWatchers):
    @extend_schema(request={"application/octet-stream": OpenApiTypes.BINARY}, responses={204: None})
    def put(self, request: Request, sha256: str) -> Response:
        """A file that was wanted."""
        content = request.stream.read(ATTACHED_BYTES) if request.stream else b""
        take_file(rig=cast(RigToken, request.auth).rig, sha256=sha256, content=content)
        return Response(status=204)


urlpatterns = [
    path("watch/", Reports.as_view(), name="api-watch"),
    re_path(r"^watch/(?P<sha256>[0-9a-f]{64})/$", Files.as_view(), name="api-watch-file"),
]
