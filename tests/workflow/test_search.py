"""The index of words changes no search's answer, and a lab works without it."""

import random

import pytest
from django.core.management import call_command
from django.db import connection

from campaigns.evidence.audit.timeline import Selection
from campaigns.models import Campaign, Goods, Material, Order, Project, Run, Specimen
from campaigns.web import filters
from campaigns.web.pages.paging import Pages, SearchPages
from campaigns.workflow import search
from campaigns.workflow.projects.services import assign_campaign, open_project
from campaigns.workflow.services.specimens import register_material
from tests.support.evidence import delete, sql
from tests.support.installation import Installation

PIECES = [
    *"%_'\"\\*-:^(😀",
    "a",
    "Bc",
    "abC",
    "AND",
    "NEAR",
    "007",
    "Žár",
    "žÁR",
    "ВАЛ",
    "вал",
    "Maß",
    "İıσς",
    "疲労試験",
]
LISTS = {
    Campaign: filters.CampaignFilter,
    Project: filters.ProjectFilter,
    Specimen: filters.SpecimenFilter,
    Material: filters.MaterialFilter,
}

MOVED = """
from campaigns.base.startup import load_django
load_django()
from django.db import connection
from campaigns.evidence.audit.verification import verify_lab
from campaigns.models import Campaign
from campaigns.server.starting import bring_up_to_date
from campaigns.web.filters import CampaignFilter
from campaigns.workflow import search
from tests.support.evidence import sql
from tests.support.lab import Lab

def reopen_after(statement):
    sql("PRAGMA writable_schema = ON")
    sql(statement)
    connection.close()

def works():
    code = lab.test(campaign).run.specimen_code
    for _ in range(2):
        assert list(CampaignFilter({"search": code}, Campaign.objects.all()).qs) == [campaign]
        bring_up_to_date()
    assert verify_lab().intact
    return search.indexed()

bring_up_to_date()
lab = Lab()
campaign = lab.campaign(stock=5)
for known, unknown in (("USING fts5", "USING unknown"), ("=trigram", "=unknown")):
    reopen_after(f"UPDATE sqlite_master SET sql = replace(sql, '{known}', '{unknown}')")
    assert works() == set()
    reopen_after(f"UPDATE sqlite_master SET sql = replace(sql, '{unknown}', '{known}')")
    assert works() == set(search.INDEXED)
reopen_after("UPDATE words_event_data SET block = x'ffffffffffffffff'")
assert Campaign in works()
"""


def found(words):
    lists = [kind({"search": words}, model.objects.order_by("pk")).qs for model, kind in LISTS.items()]
    events = Selection(search=words)
    lists.append(events.events().filter(events.matching()[0]).order_by("pk"))
    return [list(rows.values_list("pk", flat=True)) for rows in lists]


def test_a_search_finds_the_same_with_and_without_the_index(lab):
    chance, texts = random.Random(1), []

    def text():
        texts.append("".join(chance.choices([*PIECES, " "], k=7)))
        return texts[-1]

    for number in range(3):
        campaign = lab.campaign(stock=2, material=register_material(actor=lab.manager, grade=text(), heat=text()))
        project = open_project(actor=lab.manager, code=f"P-{number}", customer=text())
        assign_campaign(actor=lab.manager, campaign=campaign, project=project, variant="A")
        lab.test(campaign)
        Order.objects.get_or_create(campaign=campaign)
        Goods.objects.create(project=project, description=text(), received_on="2020-01-01")
    delete(Goods.objects.filter(project=project))
    for model in (Campaign, Material, Order, Project, Run, Specimen):
        for pk in model.objects.values_list("pk", flat=True):
            model.objects.filter(pk=pk).update(**{column: text() for column in search.INDEXED[model]})

    def word():
        whole = chance.choice(texts)
        part = whole[(start := chance.randrange(len(whole) - 2)) : start + chance.randint(1, 9)]
        return chance.choice([str, str, str.upper, str.lower])(part)

    searches = [*PIECES, "a%c", "ab_", "abc%", "nowhere", "manager", "abc 007", *(word() for _ in range(100))]
    assert search.indexed() == set(search.INDEXED)
    assert sum(search.by_index(Specimen, one, ["code"]) is not None for one in searches) > 50
    with_index = {one: found(one) for one in searches}
    connection.check_constraints()  # PostgreSQL alters no table that has checks pending.
    search.remove()
    assert search.indexed() == set()
    assert {one: found(one) for one in searches} == with_index
    assert all(sum(map(bool, kind)) > 15 for kind in zip(*with_index.values(), strict=True))
    call_command("migrate", verbosity=0)
    assert search.indexed() == set(search.INDEXED)
    assert {one: found(one) for one in searches[:40]}.items() <= with_index.items()


def test_the_index_serves_each_list_but_not_a_common_word(lab):
    for model, kind in LISTS.items():
        box = kind.base_filters["search"]
        assert search.by_index(model, "nowhere", box.searched, box.further)
    assert Selection(search="nowhere").matching()[1]
    lab.stock(lab.design(), 3, batch="common")
    assert search.by_index(Specimen, "common", ["batch"], most=3)
    assert search.by_index(Specimen, "common", ["batch"], most=2) is None


@pytest.mark.parametrize(("size", "number", "queries"), [(4, None, 1), (3, None, 2), (3, "2", 2), (3, "x", 2)])
def test_a_search_is_counted_only_beyond_one_page(lab, django_assert_num_queries, size, number, queries):
    people = type(lab.admin).objects.order_by("pk")

    def shown(page):
        return list(page), page.number, page.has_next(), page.paginator.count, page.paginator.over

    with django_assert_num_queries(queries):
        page = shown(SearchPages(people, size).get_page(number))
    assert page == shown(Pages(people, size).get_page(number))


def test_a_lab_goes_on_where_the_index_cannot_be_had(lab, tmp_path):
    """A SQLite without the module or the tokenizer, and a damaged index; a role that may not add the extension."""
    if connection.vendor == "sqlite":
        Installation(tmp_path).python("-c", MOVED)
        return
    connection.check_constraints()
    sql("DROP EXTENSION pg_trgm CASCADE")
    sql("SET LOCAL ROLE pg_read_all_data")
    search.install()
    sql("RESET ROLE")
    assert search.indexed() == set()
    campaign = lab.campaign(stock=1)
    assert found(lab.test(campaign).run.specimen_code)[0] == [campaign.pk]
