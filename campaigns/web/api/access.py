"""Who is calling, and whether they may."""

from typing import Any

from drf_spectacular.extensions import OpenApiAuthenticationExtension
from rest_framework.authentication import BaseAuthentication
from rest_framework.exceptions import AuthenticationFailed
from rest_framework.permissions import SAFE_METHODS, BasePermission
from rest_framework.request import Request

from analysis.messages import Message
from campaigns.models import Role, Token, User
from campaigns.workflow.services.base import require_role
from campaigns.workflow.services.tokens import valid_token


class BearerToken(BaseAuthentication):
    def authenticate(self, request: Request) -> tuple[User, Token] | None:
        scheme, _, secret = request.headers.get("Authorization", "").partition(" ")
        if scheme.lower() != "bearer":
            return None
        token = valid_token(secret.strip())
        if token is None:
            why = Message("request.bad_token", "This token is unknown or revoked, or its owner is deactivated.")
            raise AuthenticationFailed(why, why.code)
        return token.user, token

    def authenticate_header(self, request: Request) -> str:
        return "Bearer"


class BearerTokenScheme(OpenApiAuthenticationExtension):
    target_class = BearerToken
    name = "token"

    def get_security_definition(self, auto_schema: Any) -> dict[str, str]:
        return {"type": "http", "scheme": "bearer", "description": "From your account's page, or `runout token USER`."}


class HasRole(BasePermission):
    """Everyone who is signed in reads. Anything else needs one of the view's `roles`, by default the manager's."""

    def has_permission(self, request: Request, view: Any) -> bool:
        if not isinstance(request.user, User):
            return False
        if request.method not in SAFE_METHODS:
            require_role(request.user, *getattr(view, "roles", [Role.MANAGER]))
        return True
