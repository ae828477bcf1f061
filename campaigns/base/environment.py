"""Reading the environment variables, so that a wrong one is named at the start and not by a fault later."""

import ipaddress
import os
import ssl
import zoneinfo
from datetime import timedelta
from pathlib import Path
from typing import Any
from urllib.parse import SplitResult, parse_qsl, urlencode, urlsplit

import dj_database_url
import tzlocal
from django.core.exceptions import ImproperlyConfigured


def site_url() -> str:
    """As a browser names it in the Origin header: in lower case, and without the scheme's usual port."""
    url = os.environ.get("RUNOUT_URL", "").strip().rstrip("/").lower()
    if not url:
        return ""
    parts = _split(url, "http", "https")
    if not (parts and parts.hostname) or url != f"{parts.scheme}://{parts.netloc}":
        raise ImproperlyConfigured(
            f"RUNOUT_URL is {url!r}. It takes an address with no path, "
            "such as https://runout.example.org or http://192.168.1.20:8000."
        )
    return url.removesuffix(":443" if parts.scheme == "https" else ":80")


def host_of(url: str) -> str:
    host = urlsplit(url).hostname or ""
    return f"[{host}]" if ":" in host else host


def trusted_proxy() -> str:
    address = os.environ.get("RUNOUT_TRUSTED_PROXY", "").strip()
    try:
        return address if address in ("", "*") else str(ipaddress.ip_address(address))
    except ValueError:
        raise ImproperlyConfigured(f"RUNOUT_TRUSTED_PROXY is {address!r}. It takes one IP address, or *.") from None


def database(url: str, data_folder: Path) -> dict[str, Any]:
    if not url:
        return {
            "ENGINE": "django.db.backends.sqlite3",
            "NAME": data_folder / "runout.sqlite3",
            "CONN_MAX_AGE": 300,
            "OPTIONS": {
                "transaction_mode": "IMMEDIATE",
                "timeout": 30,
                # Without recursive triggers, INSERT OR REPLACE would slip past the append-only triggers.
                "init_command": "PRAGMA journal_mode=WAL; PRAGMA synchronous=FULL; PRAGMA recursive_triggers=ON",
            },
        }
    if not _split(url, "postgresql", "postgres"):  # The message leaves the URL out: it may hold a password.
        raise ImproperlyConfigured(
            "DATABASE_URL takes the form postgresql://USER:PASSWORD@HOST/NAME, with special characters "
            "percent-encoded. Leave it unset for SQLite."
        )
    settings: dict[str, Any] = dict(dj_database_url.parse(url, conn_max_age=300, conn_health_checks=True))
    settings.setdefault("OPTIONS", {}).setdefault("connect_timeout", 5)
    return settings


def redis_url() -> str:
    url = os.environ.get("REDIS_URL", "").strip()
    if url and not _split(url, "redis", "rediss"):
        raise ImproperlyConfigured("REDIS_URL takes the form redis://HOST:6379/0. Leave it unset on one PC.")
    return url


def redis_tls(url: str) -> tuple[str, dict[str, Any] | None]:
    """The broker's address without its TLS options, and those. Celery by itself would accept any certificate."""
    parts = urlsplit(url)
    if parts.scheme != "rediss":
        return url, None
    query = dict(parse_qsl(parts.query))
    options: dict[str, Any] = {name: query.pop(name) for name in list(query) if name.startswith("ssl_")}
    checked = options.get("ssl_cert_reqs", "").lower() not in ("none", "cert_none")
    options |= {"ssl_cert_reqs": ssl.CERT_REQUIRED if checked else ssl.CERT_NONE, "ssl_check_hostname": checked}
    return parts._replace(query=urlencode(query)).geturl(), options


def job_lease() -> timedelta:
    text = os.environ.get("RUNOUT_LEASE_SECONDS") or "30"
    if not (text.isdecimal() and 1 <= int(text) <= 3600):
        raise ImproperlyConfigured(f"RUNOUT_LEASE_SECONDS is {text!r}. It takes a whole number from 1 to 3600.")
    return timedelta(seconds=int(text))


def time_zone() -> str:
    if name := os.environ.get("RUNOUT_TIME_ZONE"):
        try:
            return zoneinfo.ZoneInfo(name).key
        except (LookupError, ValueError, OSError):
            raise ImproperlyConfigured(f"RUNOUT_TIME_ZONE is {name!r}. It takes a name like Europe/Prague.") from None
    try:
        return tzlocal.get_localzone_name() or "UTC"
    except (LookupError, ValueError):  # A system whose zone has no name, or two.
        return "UTC"


def _split(url: str, *schemes: str) -> SplitResult | None:
    try:
        parts = urlsplit(url)
        return parts if parts.scheme in schemes and parts.port != 0 else None
    except ValueError:
        return None
