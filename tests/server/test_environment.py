import re

import pytest
from django.core.exceptions import ImproperlyConfigured

from campaigns.base import environment
from tests.support.servers import ROOT


@pytest.mark.parametrize(
    ("typed", "origin", "host"),
    [
        ("https://Runout.Example.org:443/", "https://runout.example.org", "runout.example.org"),
        ("http://192.168.1.20:8080", "http://192.168.1.20:8080", "192.168.1.20"),
        ("http://[fd00::20]:80", "http://[fd00::20]", "[fd00::20]"),
    ],
)
def test_the_address_is_read_as_a_browser_will_name_it(monkeypatch, typed, origin, host):
    monkeypatch.setenv("RUNOUT_URL", typed)
    assert (environment.site_url(), environment.host_of(origin)) == (origin, host)


@pytest.mark.parametrize(
    ("name", "value", "read"),
    [
        ("RUNOUT_URL", "https://example.org/runout", environment.site_url),
        ("RUNOUT_URL", "http://lab:port", environment.site_url),
        ("RUNOUT_TRUSTED_PROXY", "10.0.0.0/8", environment.trusted_proxy),
        ("RUNOUT_LEASE_SECONDS", "0", environment.job_lease),
        ("RUNOUT_LEASE_SECONDS", "soon", environment.job_lease),
        ("RUNOUT_TIME_ZONE", "Europe", environment.time_zone),
        ("RUNOUT_TIME_ZONE", "Central European", environment.time_zone),
        ("REDIS_URL", "localhost:6379", environment.redis_url),
        ("DATABASE_URL", "", lambda: environment.database("mysql://runout@localhost/lab", ROOT)),
    ],
)
def test_a_wrong_value_names_its_variable(monkeypatch, name, value, read):
    monkeypatch.setenv(name, value)
    with pytest.raises(ImproperlyConfigured, match=name):
        read()


def test_the_manual_lists_every_variable():
    source = "".join(path.read_text(encoding="utf-8") for path in (ROOT / "campaigns").rglob("*.py"))
    read = set(re.findall(r'os\.environ\.get\("(\w+)"', source))
    manual = (ROOT / "docs" / "operation.md").read_text(encoding="utf-8")
    assert "RUNOUT_HOME" in read
    assert {name for name in read if f"| `{name}` |" not in manual} == set()
