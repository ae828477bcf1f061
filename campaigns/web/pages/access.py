"""Signing in, and creating the first administrator."""

from typing import Any
from urllib.parse import urlsplit

from django import forms
from django.conf import settings
from django.contrib.auth import login
from django.contrib.auth.decorators import login_not_required
from django.contrib.auth.forms import AuthenticationForm
from django.contrib.auth.views import LoginView
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils.crypto import constant_time_compare
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from analysis.messages import Message, translate
from campaigns.models import Role, User
from campaigns.web.forms.accounts import NewPasswordForm
from campaigns.web.pages import second_step
from campaigns.web.pages.common import form_page, own_address, posted
from campaigns.workflow.services.accounts import create_first_administrator, setup_code


class SignInForm(AuthenticationForm):
    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        self.fields["username"].label = _("User name")

    def get_invalid_login_error(self) -> forms.ValidationError:
        """Django puts the field's name into its sentence, in English."""
        error = super().get_invalid_login_error()
        error.params = {"username": translate(self.username_field.verbose_name)}
        return error


class SignIn(LoginView):
    form_class = SignInForm
    template_name = "access/login.html"

    def form_valid(self, form: AuthenticationForm) -> HttpResponse:
        user = form.get_user()
        if isinstance(user, User) and user.has_second_factor:
            return second_step.begin(self.request, user, then=self.get_success_url())
        return super().form_valid(form)


class SetupForm(NewPasswordForm):
    roles = forms.MultipleChoiceField(
        label=gettext_lazy("I also work as"),
        choices=[
            (Role.MANAGER, gettext_lazy("Manager: plans and approves")),
            (Role.OPERATOR, gettext_lazy("Operator: runs tests")),
        ],
        initial=[Role.MANAGER, Role.OPERATOR],
        required=False,
        widget=forms.CheckboxSelectMultiple,
    )

    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        self.add_model_fields(User, "username", "full_name")
        self.order_fields(["username", "full_name"])
        if settings.SITE_URL:
            self.fields["code"] = forms.CharField(
                label=_("Set-up code"), help_text=_("The server printed it at its start.")
            )

    def clean_code(self) -> str:
        if not constant_time_compare(self.cleaned_data["code"], setup_code()):
            raise forms.ValidationError(
                Message("form.wrong_setup_code", "This is not the code that the server printed.")
            )
        return self.cleaned_data["code"]


@login_not_required
def sign_in(request: HttpRequest) -> Any:
    if not User.objects.exists():
        return redirect("setup")
    # Someone whose sign-in ended goes back to the page that they were on. The address that they asked for may be one
    # that only takes a form.
    left = own_address(request, request.headers.get("Referer"))
    was_inside = left and not urlsplit(left).path.startswith(request.path)
    interrupted = request.method == "GET" and "next" in request.GET and was_inside
    context = {"next": left, "interrupted": True} if interrupted else {}
    return SignIn.as_view(extra_context=context)(request)


@login_not_required
def setup(request: HttpRequest) -> HttpResponse:
    if User.objects.exists():
        return redirect("login")

    def save(data: dict[str, Any]) -> str:
        user = create_first_administrator(**{n: data[n] for n in ("username", "password", "full_name", "roles")})
        login(request, user, backend="django.contrib.auth.backends.ModelBackend")
        return "home"

    lead = _(
        "Create the administrator's account. With it you can add the other people. "
        "One person can plan, test and evaluate alone; only approving a report takes a second."
    )
    return form_page(
        request, SetupForm(posted(request)), save, title=_("Welcome to Runout"), lead=lead, button=_("Create")
    )
