import pytest
from django.test import Client, TransactionTestCase
from hypothesis import HealthCheck, settings

from campaigns.history import triggers
from tests.support import catalogues
from tests.support.lab import Lab

pytest_plugins = ["tests.support.pace"]

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


@pytest.fixture(scope="session", autouse=True)
def _flush_past_the_triggers():
    """A transactional test ends by emptying the tables, which the append-only triggers would refuse."""
    flush = TransactionTestCase._fixture_teardown

    def lifted_flush(self):
        with triggers.lifted():
            flush(self)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(TransactionTestCase, "_fixture_teardown", lifted_flush)
        yield


@pytest.fixture
def lab(db):
    return Lab()


@pytest.fixture
def signed_in(lab):
    """A page client for a user, or for the user with this name: signed_in("operator")."""

    def client_of(user):
        client = Client()
        user = getattr(lab, user) if isinstance(user, str) else user
        client.force_login(user, backend="django.contrib.auth.backends.ModelBackend")
        return client

    return client_of


@pytest.fixture(scope="session")
def _pseudo_folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("locale")
    catalogues.write_pseudo_locale(folder)
    return folder


@pytest.fixture
def pseudo_locale(_pseudo_folder, settings):
    """The code of an installed language in which every translated letter is a Georgian one."""
    settings.LOCALE_PATHS = [_pseudo_folder]
    settings.LANGUAGES = [*settings.LANGUAGES, (catalogues.PSEUDO, catalogues.PSEUDO)]
    return catalogues.PSEUDO
