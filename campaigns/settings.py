"""Django settings. A lab changes them through environment variables, which docs/operation.md lists."""

import os
from datetime import timedelta
from pathlib import Path

from analysis import __version__
from campaigns.base import environment, home, mail_server
from campaigns.presentation.catalogues import ENGLISH, languages_in
from campaigns.presentation.lab_catalogues import catalogue_folders

PACKAGE = Path(__file__).resolve().parent
DEMO = home.is_demo()
DATA_FOLDER = home.data_folder()
LAB_NAME = "Demo lab (simulated data)" if DEMO else os.environ.get("RUNOUT_LAB_NAME", "")

# The demo never touches a lab's own database or broker.
DATABASE_URL = "" if DEMO else os.environ.get("DATABASE_URL", "").strip()
REDIS_URL = "" if DEMO else environment.redis_url()

SITE_URL = environment.site_url()
"""The address that people type, where that is not this computer alone."""

TRUSTED_PROXY = environment.trusted_proxy()
"""The one sender whose X-Forwarded-For and X-Forwarded-Proto headers count."""

JOB_LEASE = environment.job_lease()
"""How long a silent worker keeps its job. Heartbeats and the sweep come three times as often."""

STUDIES = {
    "rehearsal": "campaigns.workflow.studies.rehearsal.run",
    "replay": "campaigns.evidence.audit.replay_study.run",
    "variants": "campaigns.workflow.projects.comparison.run",
    "verification": "campaigns.evidence.audit.verification_study.run",
    "weakest_link": "campaigns.workflow.studies.weakest_link.run",
    "weibull_strength": "campaigns.workflow.studies.weibull_strength.run",
}
"""What runs each kind of study. Job rows store the kinds, so they never change."""

FORECAST = "campaigns.workflow.week.forecast.forecast_answer"
FINDINGS_AHEAD = "campaigns.workflow.findings.listing.work_ahead"
COMPARER = "campaigns.workflow.projects.comparison.ask_for_comparison"
NOTIFIER = "campaigns.server.notices.outbox.tell_people"
SMTP_URL, MAIL_FROM = ("", "") if DEMO else mail_server.from_environment()

DEBUG = False
SECRET_KEY = home.secret_key(DATA_FOLDER)
ALLOWED_HOSTS = ["localhost", "127.0.0.1", "[::1]"]
if SITE_URL:
    ALLOWED_HOSTS.append(environment.host_of(SITE_URL))
    CSRF_TRUSTED_ORIGINS = [SITE_URL]
if SITE_URL.startswith("https://"):
    SESSION_COOKIE_SECURE = CSRF_COOKIE_SECURE = SECURE_SSL_REDIRECT = True
    SECURE_REDIRECT_EXEMPT = [r"^health/$"]
    SECURE_HSTS_SECONDS = 365 * 24 * 3600
    SECURE_HSTS_INCLUDE_SUBDOMAINS = SECURE_HSTS_PRELOAD = True
if DEMO:
    # Cookies ignore the port, so the demo would sign people out of a real lab on the same computer.
    SESSION_COOKIE_NAME = "demo_sessionid"

DATABASES = {"default": environment.database(DATABASE_URL, DATA_FOLDER)}
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"

INSTALLED_APPS = [
    "campaigns",
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "django.contrib.sessions",
    "django.contrib.messages",
    "django.contrib.staticfiles",
    "django.forms",
    "axes",
    "django_filters",
    "django_htmx",
    "rest_framework",
    "drf_spectacular",
    "drf_spectacular_sidecar",
]
MIDDLEWARE = [
    "campaigns.web.middleware.own_host_name",
    "django.middleware.security.SecurityMiddleware",
    "campaigns.web.middleware.content_security_policy",
    "whitenoise.middleware.WhiteNoiseMiddleware",
    "django.contrib.sessions.middleware.SessionMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "campaigns.web.middleware.readers_language",
    "campaigns.web.middleware.body_limit",
    "django.middleware.common.CommonMiddleware",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django_htmx.middleware.HtmxMiddleware",
    "campaigns.web.middleware.SignInRequired",
    "campaigns.web.middleware.older_campaigns",
    "django.contrib.messages.middleware.MessageMiddleware",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
    "campaigns.web.middleware.StorageTrouble",
    "axes.middleware.AxesMiddleware",
]
ROOT_URLCONF = "campaigns.web.urls"
WSGI_APPLICATION = "campaigns.wsgi.application"

TEMPLATES = [
    {
        "BACKEND": "django.template.backends.django.DjangoTemplates",
        # A wheel carries the templates inside the package, where APP_DIRS finds them.
        "DIRS": [] if (PACKAGE / "templates").is_dir() else [PACKAGE.parent / "templates"],
        "APP_DIRS": True,
        "OPTIONS": {
            "context_processors": [
                "django.template.context_processors.request",
                "django.contrib.auth.context_processors.auth",
                "django.contrib.messages.context_processors.messages",
                "campaigns.web.pages.context.site",
            ],
            "builtins": [
                "campaigns.web.templatetags.runout",
                "campaigns.web.templatetags.planning",
                "campaigns.web.templatetags.rig_logs",
                "django.templatetags.i18n",
            ],
        },
    }
]
SESSION_ENGINE = "campaigns.web.sessions"
MESSAGE_STORAGE = "campaigns.web.flash.TranslatingStorage"
FORM_RENDERER = "campaigns.workflow.inputs.base.Renderer"
STATIC_URL = "/static/"
STATICFILES_DIRS = [PACKAGE / "web" / "static"]
WHITENOISE_USE_FINDERS = True  # No collectstatic step: an installed wheel serves its own files.

AUTH_USER_MODEL = "campaigns.User"
AUTHENTICATION_BACKENDS = ["axes.backends.AxesStandaloneBackend", "django.contrib.auth.backends.ModelBackend"]
AUTH_PASSWORD_VALIDATORS = [
    {"NAME": "django.contrib.auth.password_validation.MinimumLengthValidator", "OPTIONS": {"min_length": 10}},
    {"NAME": "django.contrib.auth.password_validation.UserAttributeSimilarityValidator"},
    {"NAME": "django.contrib.auth.password_validation.CommonPasswordValidator"},
    {"NAME": "django.contrib.auth.password_validation.NumericPasswordValidator"},
]
LOGIN_URL = LOGOUT_REDIRECT_URL = "login"
LOGIN_REDIRECT_URL = "home"
CSRF_FAILURE_VIEW = "campaigns.web.pages.errors.stale_form"
AXES_FAILURE_LIMIT = 5
AXES_COOLOFF_TIME = timedelta(minutes=15)
# By the pair, since a lab's people share one PC: one person's typing errors must not lock out the rest.
AXES_LOCKOUT_PARAMETERS = [["username", "ip_address"]]
AXES_RESET_ON_SUCCESS = True
AXES_RESET_COOL_OFF_ON_FAILURE_DURING_LOCKOUT = False  # The pause ends when the page said that it would.
AXES_LOCKOUT_TEMPLATE = "access/locked.html"
AXES_VERBOSE = False

DATA_UPLOAD_MAX_MEMORY_SIZE = 32 * 1024 * 1024  # A pasted table of the largest size, percent-encoded.

LANGUAGE_CODE = ENGLISH
LOCALE_PATHS = catalogue_folders(DATA_FOLDER)
LANGUAGES = [(code, code) for code in (ENGLISH, *languages_in(LOCALE_PATHS))]
USE_TZ = True
TIME_ZONE = environment.time_zone()

REST_FRAMEWORK = {
    "DEFAULT_AUTHENTICATION_CLASSES": [
        "campaigns.web.api.access.BearerToken",
        "rest_framework.authentication.SessionAuthentication",
    ],
    "DEFAULT_PERMISSION_CLASSES": ["campaigns.web.api.access.HasRole"],
    "DEFAULT_PARSER_CLASSES": [
        "campaigns.web.api.parsing.ShallowJSONParser",
        "rest_framework.parsers.FormParser",
        "rest_framework.parsers.MultiPartParser",
    ],
    "DEFAULT_RENDERER_CLASSES": ["rest_framework.renderers.JSONRenderer"],
    "DEFAULT_FILTER_BACKENDS": ["django_filters.rest_framework.DjangoFilterBackend"],
    "DEFAULT_PAGINATION_CLASS": "campaigns.web.api.paging.Pages",
    "DEFAULT_SCHEMA_CLASS": "drf_spectacular.openapi.AutoSchema",
    "EXCEPTION_HANDLER": "campaigns.web.api.errors.handle",
    "URL_FORMAT_OVERRIDE": None,
    "TEST_REQUEST_DEFAULT_FORMAT": "json",
}
SPECTACULAR_SETTINGS = {
    "TITLE": "Runout API",
    "DESCRIPTION": "Levels are in their campaign's `unit`, whatever a key is called. Lengths are in mm, and "
    "probabilities from 0 to 1.",
    "VERSION": __version__,
    "SCHEMA_PATH_PREFIX": "/api/v1/",
    "SERVE_INCLUDE_SCHEMA": False,
    "COMPONENT_SPLIT_REQUEST": True,
    "SWAGGER_UI_DIST": "SIDECAR",
    "SWAGGER_UI_FAVICON_HREF": "SIDECAR",
    "SWAGGER_UI_SETTINGS": {"deepLinking": True, "validatorUrl": None, "docExpansion": "none"},
    # Enums stay inline: the hook that names them would rename one whenever another is added.
    "POSTPROCESSING_HOOKS": ["campaigns.web.api.errors.document", "campaigns.web.api.schema.in_english"],
}

LOGGING = {
    "version": 1,
    "disable_existing_loggers": False,
    "formatters": {"plain": {"format": "{asctime} {levelname} {name}: {message}", "style": "{"}},
    "handlers": {"console": {"class": "logging.StreamHandler", "formatter": "plain"}},
    "root": {"handlers": ["console"], "level": "WARNING"},
    "loggers": {"django": {"handlers": [], "level": "ERROR"}, "waitress.queue": {"level": "ERROR"}},
}
