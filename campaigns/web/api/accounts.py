"""People, their passwords and their API tokens."""

from functools import cached_property
from typing import Any

from django.contrib.auth import update_session_auth_hash
from django.db.models import QuerySet
from django.urls import path
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.routers import SimpleRouter
from rest_framework.views import APIView

from campaigns.evidence.signing.passwords import confirm_password_and_code, confirm_present_password
from campaigns.models import Role, Token, User
from campaigns.web.api.base import EVERYONE, ReasonSerializer, Records, RecordSerializer, actor, valid
from campaigns.workflow.services import accounts, recovery_codes, second_factor, tokens

_EDITED = ("username", "full_name", "roles", "is_active")


def _password(help_text: str = "At least 10 characters.") -> serializers.CharField:
    return serializers.CharField(max_length=200, trim_whitespace=False, write_only=True, help_text=help_text)


def _roles(**options: Any) -> serializers.ListField:
    return serializers.ListField(child=serializers.ChoiceField(Role.values), min_length=1, max_length=20, **options)


class PersonSerializer(RecordSerializer):
    roles = _roles()
    is_locked = serializers.SerializerMethodField(help_text="By too many wrong passwords on some computer, or codes.")

    class Meta:
        model = User
        fields = ("id", *_EDITED, "is_locked", "last_login", "must_change_password", "has_second_factor")

    @cached_property
    def _locked(self) -> set[str]:
        return accounts.locked_names()

    def get_is_locked(self, user: User) -> bool:
        return user.username in self._locked


class NewPersonSerializer(serializers.Serializer):
    username = serializers.CharField(max_length=150)
    full_name = serializers.CharField(max_length=150, required=False, allow_blank=True)
    roles = _roles()
    password = _password()


class PersonChangeSerializer(serializers.Serializer):
    username = serializers.CharField(max_length=150, required=False)
    full_name = serializers.CharField(max_length=150, required=False, allow_blank=True)
    roles = _roles(required=False)
    is_active = serializers.BooleanField(required=False, help_text="False also revokes their tokens.")
    reason = serializers.CharField(max_length=1000, required=False, allow_blank=True)


class PasswordResetSerializer(serializers.Serializer):
    password = _password()


class PasswordChangeSerializer(PasswordResetSerializer):
    present_password = _password("The caller's password as it is now.")


class PresentPasswordSerializer(serializers.Serializer):
    present_password = _password("The caller's password.")


class CodeSerializer(serializers.Serializer):
    code = serializers.CharField(max_length=20, help_text="From the authenticator app.")


class PasswordAndCodeSerializer(PresentPasswordSerializer):
    code = serializers.CharField(max_length=60, help_text="From the authenticator app, or a recovery code.")


class RecoveryCodesSerializer(serializers.Serializer):
    codes = serializers.ListField(child=serializers.CharField(), help_text="They are never shown again.")


class SecretSerializer(serializers.Serializer):
    secret = serializers.CharField(help_text="In base 32, for TOTP with SHA-1, six digits and 30 s.")
    uri = serializers.CharField(help_text="For a QR code.")


class TokenSerializer(RecordSerializer):
    class Meta:
        model = Token
        fields = ("id", "user", "name", "prefix", "created_at", "revoked_at")


class NewTokenSerializer(serializers.Serializer):
    name = serializers.CharField(max_length=100, help_text="What it is for.")
    present_password = _password("The caller's password, so that a leaked token cannot make more of its kind.")


class IssuedTokenSerializer(TokenSerializer):
    secret = serializers.SerializerMethodField(help_text="It is never shown again.")

    class Meta(TokenSerializer.Meta):
        fields = (*TokenSerializer.Meta.fields, "secret")  # type: ignore[assignment]

    def get_secret(self, token: Token) -> str:
        return self.context["secret"]


class People(Records):
    """The lab's people. They are deactivated, never deleted."""

    queryset = User.objects.order_by("pk")
    serializer_class = PersonSerializer
    filterset_fields = ("username", "is_active")
    roles = (Role.ADMINISTRATOR,)

    @extend_schema(request=NewPersonSerializer, responses={201: PersonSerializer})
    def create(self, request: Request) -> Response:
        """Add a person."""
        return self.answer(accounts.create_user(actor=actor(request), **valid(NewPersonSerializer, request.data)), 201)

    @extend_schema(request=PersonChangeSerializer)
    def partial_update(self, request: Request, pk: str) -> Response:
        """Rename a person, set their roles, or deactivate them."""
        user, values = self.get_object(), valid(PersonChangeSerializer, request.data, partial=True)
        return self.answer(accounts.change_user(actor=actor(request), user=user, **values))

    @extend_schema(request=PasswordResetSerializer)
    @action(["POST"], detail=True)
    def password(self, request: Request, pk: str) -> Response:
        """Reset somebody else's password, which ends their sessions and tokens. They must change it to sign."""
        user, values = self.get_object(), valid(PasswordResetSerializer, request.data)
        accounts.reset_password(actor=actor(request), user=user, **values)
        return self.answer(user)

    @extend_schema(request=None)
    @action(["POST"], detail=True)
    def unlock(self, request: Request, pk: str) -> Response:
        """Lift a sign-in lock."""
        user = self.get_object()
        accounts.lift_lock(actor=actor(request), user=user)
        return self.answer(user)

    @extend_schema(request=ReasonSerializer)
    @action(["POST"], detail=True, url_path="remove-second-factor")
    def remove_second_factor(self, request: Request, pk: str) -> Response:
        """Remove somebody else's second factor, for a lost phone."""
        user, values = self.get_object(), valid(ReasonSerializer, request.data)
        return self.answer(second_factor.remove_anothers(actor=actor(request), user=user, **values))


class Tokens(Records):
    """The caller's API tokens; for an administrator, everybody's."""

    queryset = Token.objects.order_by("pk")
    serializer_class = TokenSerializer
    filterset_fields = ("user",)
    roles = EVERYONE

    def get_queryset(self) -> QuerySet[Token]:
        found, caller = super().get_queryset(), self.request.user
        return found if getattr(caller, "is_administrator", False) else found.filter(user=caller.pk)

    @extend_schema(request=NewTokenSerializer, responses={201: IssuedTokenSerializer})
    def create(self, request: Request) -> Response:
        """Make a token that acts in the caller's name."""
        values = valid(NewTokenSerializer, request.data)
        confirm_present_password(request._request, values["present_password"])
        token, secret = tokens.issue_token(actor=actor(request), user=actor(request), name=values["name"])
        issued = IssuedTokenSerializer(token, context={"secret": secret})
        return Response(issued.data, status=201, headers={"Cache-Control": "no-store"})

    @extend_schema(request=None)
    @action(["POST"], detail=True)
    def revoke(self, request: Request, pk: str) -> Response:
        """Revoke it for good."""
        return self.answer(tokens.revoke_token(actor=actor(request), token=self.get_object()))


class Account(APIView):
    @extend_schema(responses=PersonSerializer)
    def get(self, request: Request) -> Response:
        """Who the caller is."""
        return Response(PersonSerializer(actor(request)).data)


class OwnPassword(APIView):
    roles = EVERYONE

    @extend_schema(request=PasswordChangeSerializer, responses=PersonSerializer)
    def post(self, request: Request) -> Response:
        """Change the caller's password. Their sessions end, and their tokens stay."""
        values = valid(PasswordChangeSerializer, request.data)
        confirm_present_password(request._request, values["present_password"])
        accounts.set_password(actor=actor(request), user=actor(request), password=values["password"])
        return Response(PersonSerializer(actor(request)).data)


class SecondFactor(APIView):
    roles = EVERYONE

    @extend_schema(request=PresentPasswordSerializer, responses=SecretSerializer)
    def post(self, request: Request) -> Response:
        """Begin to set up the caller's second factor. It counts once it is confirmed."""
        confirm_present_password(request._request, valid(PresentPasswordSerializer, request.data)["present_password"])
        user = second_factor.begin_setup(actor=actor(request))
        shown = {"secret": user.totp_secret, "uri": second_factor.address_for_app(user)}
        return Response(shown, headers={"Cache-Control": "no-store"})


class ConfirmSecondFactor(APIView):
    roles = EVERYONE

    @extend_schema(request=CodeSerializer, responses=PersonSerializer)
    def post(self, request: Request) -> Response:
        """Finish the set-up with a first code. The caller's other sessions end, and their tokens stay."""
        user = second_factor.finish_setup(actor=actor(request), **valid(CodeSerializer, request.data))
        return _still_signed_in(request, user)


class RemoveSecondFactor(APIView):
    roles = EVERYONE

    @extend_schema(request=PasswordAndCodeSerializer, responses=PersonSerializer)
    def post(self, request: Request) -> Response:
        """Remove the caller's second factor."""
        user = _confirmed_twice(request)
        return _still_signed_in(request, second_factor.remove(actor=user, user=user))


class RecoveryCodes(APIView):
    roles = EVERYONE

    @extend_schema(request=PasswordAndCodeSerializer, responses=RecoveryCodesSerializer)
    def post(self, request: Request) -> Response:
        """Make the caller's recovery codes, in place of any earlier ones."""
        codes = recovery_codes.renew(actor=_confirmed_twice(request))
        return Response({"codes": codes}, headers={"Cache-Control": "no-store"})


def _confirmed_twice(request: Request) -> User:
    confirm_password_and_code(request._request, **valid(PasswordAndCodeSerializer, request.data))
    return actor(request)


def _still_signed_in(request: Request, user: User) -> Response:
    if request.auth is None:  # By a session, not a token.
        update_session_auth_hash(request._request, user)
    return Response(PersonSerializer(user).data)


router = SimpleRouter()
router.register("people", People, basename="api-people")
router.register("tokens", Tokens, basename="api-tokens")

urlpatterns = [
    path("account/", Account.as_view(), name="api-account"),
    path("account/password/", OwnPassword.as_view(), name="api-account-password"),
    path("account/second-factor/", SecondFactor.as_view(), name="api-second-factor"),
    path("account/second-factor/confirm/", ConfirmSecondFactor.as_view(), name="api-second-factor-confirm"),
    path("account/second-factor/remove/", RemoveSecondFactor.as_view(), name="api-second-factor-remove"),
    path("account/recovery-codes/", RecoveryCodes.as_view(), name="api-recovery-codes"),
    *router.urls,
]
