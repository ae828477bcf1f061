"""People, their roles and their passwords."""

from collections.abc import Collection

from axes.models import AccessAttempt
from django.conf import settings
from django.contrib.auth.password_validation import validate_password
from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models import QuerySet, Sum
from django.utils import timezone
from django.utils.crypto import salted_hmac

from analysis import InputError
from analysis.messages import Joined, Message, sentences, translate
from campaigns.base import clock
from campaigns.base.errors import Conflict
from campaigns.base.languages import require_installed
from campaigns.history.writing import NO_ACTOR, record_event, update
from campaigns.models import Event, Role, User
from campaigns.models.people import ROLE_WORDS
from campaigns.workflow.services.base import add_to_lab, begin_lab_change, lock_lab, require_role, save_lab_change
from campaigns.workflow.services.tokens import revoke_token

NOT_OWN_PASSWORD = Message(
    "account.not_own_password", "Someone else set your password, so it cannot sign. Change it first."
)
_CHANGED, _RESET = "user.password_changed", "user.password_reset"


@transaction.atomic
def create_first_administrator(
    *, username: str, password: str, full_name: str = "", roles: Collection[str] = ()
) -> User:
    lock_lab()
    if User.objects.exists():
        raise Conflict(Message("account.set_up_already", "This lab has its administrator already. Sign in instead."))
    return _create(None, username, password, full_name, {*roles, Role.ADMINISTRATOR})


@transaction.atomic
def create_user(
    *, actor: User, username: str, password: str, roles: Collection[str], full_name: str = "", simulated: bool = False
) -> User:
    """The administrator knows this password, so it cannot sign; except for a `simulated` person, as in the demo."""
    require_role(actor, Role.ADMINISTRATOR)
    return _create(actor, username, password, full_name, roles, must_change=not simulated)


@transaction.atomic
def change_user(
    *,
    actor: User,
    user: User,
    username: str | None = None,
    full_name: str | None = None,
    roles: Collection[str] | None = None,
    is_active: bool | None = None,
    reason: str = "",
) -> User:
    """What is not given stays as it is."""
    require_role(actor, Role.ADMINISTRATOR)
    given = {"username": username, "full_name": full_name, "is_active": is_active}
    values: dict[str, object] = {name: value for name, value in given.items() if value is not None}
    if roles is not None:
        values["roles"] = _checked(roles)
    user, before = begin_lab_change(user, values)
    _require_free_name(user)
    if not any(person.is_administrator for person in [user, *User.objects.exclude(pk=user.pk)]):
        raise InputError(
            Message(
                "account.last_administrator",
                "The lab needs one active administrator. Give someone else that role first.",
            ),
            field="roles",
        )
    if user.is_active != before["is_active"]:  # Else they would work again when the person came back.
        user.session_round += 1
        _revoke_tokens(user, actor)
    return save_lab_change(user, before, "user.changed", actor=actor, reason=reason.strip())


@transaction.atomic
def set_password(*, actor: User | None, user: User, password: str) -> None:
    """One's own, or anybody's for an administrator. No actor stands for the command line on the server."""
    if actor and actor != user:
        require_role(actor, Role.ADMINISTRATOR)
    lock_lab()
    user.refresh_from_db()
    own = actor == user
    if own and password_is_known_to_another(user) and user.check_password(password):
        raise InputError(
            Message("account.password_known", "Someone else knows this password. Choose another."), field="password"
        )
    _set_password(user, password)
    user.save(update_fields=["password"])
    change = update(user, must_change_password=not own)
    AccessAttempt.objects.filter(username=user.username).delete()
    if not own:
        forgive_wrong_codes(user)
        _revoke_tokens(user, actor)
    record_event(_CHANGED if own else _RESET, actor=actor, subject=user, changes=[change], data={"user": user.pk})


def password_is_known_to_another(user: User) -> bool:
    """A reset under release 1.0.0 left no mark on the account, so the history is asked too."""
    if user.must_change_password:
        return True
    events = Event.objects.filter(action__in=[_CHANGED, _RESET], payload__endswith=f'"data":{{"user":{user.pk}}}}}')
    return events.order_by("pk").values_list("action", flat=True).last() == _RESET


def require_own_password(user: User) -> None:
    if password_is_known_to_another(user):
        raise Conflict(NOT_OWN_PASSWORD)


def reset_password(*, actor: User, user: User, password: str) -> None:
    """Somebody else's. An administrator's own needs the present one, like anybody's."""
    require_role(actor, Role.ADMINISTRATOR)
    if actor == user:
        raise InputError(
            Message(
                "account.own_password",
                "Change your own password on your account's page, which asks for the present one.",
            )
        )
    set_password(actor=actor, user=user, password=password)


@transaction.atomic
def lift_lock(*, actor: User, user: User) -> None:
    """Let a person sign in again at once, after too many wrong passwords or codes."""
    require_role(actor, Role.ADMINISTRATOR)
    lock_lab()
    if user.username in locked_names():
        AccessAttempt.objects.filter(username=user.username).delete()
        forgive_wrong_codes(user)
        record_event("user.unlocked", actor=actor, subject=user, data={"user": user.pk})


def locked_names() -> set[str]:
    """The user names that are locked on some computer by wrong passwords, or on all by wrong codes."""
    recent = AccessAttempt.objects.filter(attempt_time__gte=timezone.now() - settings.AXES_COOLOFF_TIME)
    failures = recent.values("username", "ip_address").annotate(failures=Sum("failures_since_start"))
    names = {row["username"] or "" for row in failures.filter(failures__gte=settings.AXES_FAILURE_LIMIT)}
    return names | set(locked_by_codes().values_list("username", flat=True))


def locked_by_codes() -> QuerySet[User]:
    return User.objects.filter(codes_locked_until__gt=clock.now())


def forgive_wrong_codes(user: User) -> None:
    User.objects.filter(pk=user.pk).update(wrong_codes=0, codes_locked_until=None)


def lock_account(user: User) -> User:
    """As it now stands, and held until the transaction ends."""
    lock_lab()
    return User.objects.select_for_update(no_key=True).get(pk=user.pk)


def choose_language(*, actor: User, language: str) -> None:
    """It changes no record, so it stays out of the history."""
    require_installed(language, field="language")
    actor.language = language
    actor.save(update_fields=["language"])


def _revoke_tokens(user: User, actor: User | None) -> None:
    for token in user.tokens.filter(revoked_at=None):
        revoke_token(actor=actor, token=token)


def _create(
    actor: User | None, username: str, password: str, full_name: str, roles: Collection[str], must_change: bool = False
) -> User:
    user = User(username=username, full_name=full_name, roles=_checked(roles), must_change_password=must_change)
    _set_password(user, password)
    lock_lab()
    _require_free_name(user)
    return add_to_lab(user, "user.created", actor=actor)


def _require_free_name(user: User) -> None:
    user.username = User.normalize_username(user.username)
    if user.username.casefold() == NO_ACTOR.casefold():
        raise InputError(
            Message("account.name_reserved", "In the history this name stands for Runout itself. Choose another."),
            field="username",
        )
    if User.objects.filter(username__iexact=user.username).exclude(pk=user.pk).exists():
        raise InputError(Message("account.name_taken", "Somebody has this user name already."), field="username")


def _checked(roles: Collection[str]) -> list[str]:
    if not roles or not set(roles) <= set(Role.values):
        raise InputError(
            Message(
                "account.choose_roles",
                "Choose one or more of these roles: {roles}.",
                roles=Joined(", ", ROLE_WORDS.values()),
            ),
            field="roles",
        )
    return [role for role in Role.values if role in roles]


def _set_password(user: User, password: str) -> None:
    try:
        validate_password(password, user)
    except ValidationError as error:
        for cause in error.error_list:  # Django has worded these already, but for the name of a field.
            cause.params = translate(cause.params)
        raise InputError(sentences(*error.messages), field="password") from error
    user.set_password(password)


def setup_code() -> str:
    """On a network, the first visitor must not be able to make themselves the administrator."""
    return salted_hmac("runout.setup", "", algorithm="sha256").hexdigest()[:16]
