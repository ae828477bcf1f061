from typing import ClassVar, Self

from django.contrib.auth.base_user import AbstractBaseUser, BaseUserManager
from django.contrib.auth.validators import UnicodeUsernameValidator
from django.db import models

from analysis.messages import Message
from campaigns.models.base import Recorded


class Role(models.TextChoices):
    OPERATOR = "operator", Message("choice.role.operator", "Operator")
    MANAGER = "manager", Message("choice.role.manager", "Manager")
    AUDITOR = "auditor", Message("choice.role.auditor", "Auditor")
    ADMINISTRATOR = "administrator", Message("choice.role.administrator", "Administrator")


ROLE_WORDS: dict[str, str] = {
    Role.OPERATOR: Message("word.role.operator", "operator"),
    Role.MANAGER: Message("word.role.manager", "manager"),
    Role.AUDITOR: Message("word.role.auditor", "auditor"),
    Role.ADMINISTRATOR: Message("word.role.administrator", "administrator"),
}
"""As they stand within a sentence."""


class User(Recorded, AbstractBaseUser):
    UNRECORDED = (
        *("password", "last_login", "session_round", "language"),
        *("totp_secret", "totp_last_step", "recovery_digests", "wrong_codes", "codes_locked_until"),
    )
    USERNAME_FIELD = "username"

    username = models.CharField(
        Message("field.user.username", "user name"),
        max_length=150,
        unique=True,
        validators=[UnicodeUsernameValidator()],
    )
    full_name = models.CharField(
        max_length=150,
        blank=True,
        help_text=Message("field.user.full_name.help", "As it stands in the history and on reports."),
    )
    roles = models.JSONField(default=list, blank=True)
    is_active = models.BooleanField(Message("field.user.is_active", "active"), default=True)
    must_change_password = models.BooleanField(
        default=False,
        help_text=Message("field.user.must_change_password.help", "Someone else set it, so it cannot sign."),
    )
    has_second_factor = models.BooleanField(
        default=False,
        help_text=Message("field.user.has_second_factor.help", "Signing then asks for a one-time code too."),
    )
    totp_secret = models.CharField(max_length=64, blank=True)
    totp_last_step = models.PositiveBigIntegerField(
        default=0, help_text=Message("field.user.totp_last_step.help", "Of the last code used: each counts once.")
    )
    recovery_digests = models.JSONField(default=list, blank=True)
    """The SHA-256 of each recovery code that is still unused."""
    wrong_codes = models.PositiveIntegerField(default=0)
    """Since the last right one."""
    codes_locked_until = models.DateTimeField(null=True, blank=True)
    session_round = models.PositiveIntegerField(
        default=0, help_text=Message("field.user.session_round.help", "Raising it ends all of this person's sessions.")
    )
    language = models.CharField(max_length=16, blank=True)
    """Of this person's pages and mail. Without one, pages follow the browser."""

    objects: ClassVar[BaseUserManager[Self]] = BaseUserManager()

    def __str__(self) -> str:
        return f"{self.full_name} ({self.username})" if self.full_name else self.username

    def get_session_auth_hash(self) -> str:
        """A session that was opened without a second factor does not count for an account that has one."""
        usual = super().get_session_auth_hash() + ("-code" if self.has_second_factor else "")
        return f"{usual}-{self.session_round}" if self.session_round else usual

    def has_role(self, *roles: str) -> bool:
        return self.is_active and any(role in self.roles for role in roles)

    @property
    def is_operator(self) -> bool:
        return self.has_role(Role.OPERATOR)

    @property
    def is_manager(self) -> bool:
        return self.has_role(Role.MANAGER)

    @property
    def is_administrator(self) -> bool:
        return self.has_role(Role.ADMINISTRATOR)


class Token(Recorded):
    """An API token. Only its SHA-256 is kept, and its first characters to tell it by."""

    UNRECORDED = ("digest",)

    user = models.ForeignKey(User, models.PROTECT, related_name="tokens")
    name = models.CharField(max_length=100)
    prefix = models.CharField(max_length=16)
    digest = models.CharField(max_length=64, unique=True)
    created_at = models.DateTimeField()
    revoked_at = models.DateTimeField(null=True, blank=True)

    def __str__(self) -> str:
        return f"{self.name} ({self.prefix}…)"
