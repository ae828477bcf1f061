from django.contrib.auth.views import LogoutView
from django.urls import include, path, re_path, register_converter
from django.urls.converters import IntConverter

from campaigns.web.pages import access, errors, second_step, shared


class Id(IntConverter):
    regex = "[0-9]{1,18}"  # A longer number fits no database's key.


register_converter(Id, "id")

urlpatterns = [
    path("login/", access.sign_in, name="login"),
    path("login/code/", second_step.ask_for_code, name="login-code"),
    path("logout/", LogoutView.as_view(), name="logout"),
    path("setup/", access.setup, name="setup"),
    path("echo/", shared.echo, name="echo"),
    re_path(r"^charts/(?P<key>[0-9a-f]{64})\.(?P<format>svg|png)$", shared.chart, name="chart"),
    re_path(r"^charts/(?P<key>[0-9a-f]{64})/tests/$", shared.chart_tests, name="chart-tests"),
    path("studies/<id:pk>/", shared.study, name="study"),
    path("studies/<id:pk>/cancel/", shared.study_cancel, name="study-cancel"),
    path("api/v1/", include("campaigns.web.api.urls")),
    *(
        path("", include(f"campaigns.web.pages.{area}.urls"))
        for area in (
            "lab",
            "campaign",
            "projects",
            "products",
            "riglogs",
            "orders",
            "planning",
            "week",
            "imports",
            "exports",
            "parts",
            "spectra",
            "audit",
            "accounts",
            "report",
            "health",
            "backups",
        )
    ),
]

handler400 = errors.bad_request
handler403 = errors.forbidden
handler404 = errors.not_found
handler500 = "campaigns.web.middleware.server_error"
