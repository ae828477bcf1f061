"""The expected rows are those of Django's own, unprepared query."""

from datetime import timedelta

import pytest
from django.db import transaction

from campaigns.base import clock
from campaigns.base.prepared import Prepared
from campaigns.models import LoadCheck, Rig
from campaigns.workflow.services.rigs import record_load_check


def test_each_call_reads_anew_with_its_own_values_and_the_sql_is_built_once(lab):
    built = []

    def build(rigs, name, before):
        built.append(rigs)
        found = LoadCheck.objects.filter(rig__in=rigs, checked_at__lt=before).select_related("rig").order_by("pk")
        return found.exclude(rig__name=name) if name else found

    def rows(checks):
        return [(one.pk, one.set_load, one.checked_at, one.rig.name) for one in checks]

    prepared, (a, b, c) = Prepared(build), (lab.rig(name=name) for name in ("A", "100 %s", "C"))
    for rig in (a, b, c):
        record_load_check(actor=lab.operator, rig=rig, set_load=10, measured_load=10)
    later, earlier = clock.now() + timedelta(1), clock.now() - timedelta(1)
    assert [one.rig for one in prepared([a.pk, b.pk], "A", later)] == [b]
    built.clear()
    Rig.objects.filter(pk=c.pk).update(name="D")
    assert [one.rig.name for one in prepared([b.pk, c.pk], "100 %s", later)] == ["D"]
    assert (prepared([b.pk, c.pk], "A", earlier), built) == ([], [])
    for rigs in ([], [a.pk], [a.pk, a.pk], [0, c.pk], [a.pk, None], list(range(1, 99))):
        for name in ("", "A"):
            assert rows(prepared(rigs, name, later)) == rows(build(rigs, name, later))


@pytest.mark.parametrize("pk", [0, -1, 999_999, 2**31, 10**30, None])
def test_an_id_that_no_record_has_finds_none(db, pk):
    rig = Prepared(lambda pk: Rig.objects.filter(pk=pk))
    assert rig.first(pk) is None
    with pytest.raises(Rig.DoesNotExist):
        rig.get(pk)


@pytest.mark.parametrize(
    "build",
    [
        lambda pk: Rig.objects.filter(pk=pk + 1),
        lambda pk: Rig.objects.all()[:pk],
        lambda pk: Rig.objects.filter(pk=pk).prefetch_related("runs"),
        lambda pk, ticks=iter(range(1, 9)): Rig.objects.filter(pk=pk, stations=next(ticks)),  # noqa: B008
    ],
)
def test_a_query_that_cannot_be_kept_is_refused(db, build):
    with pytest.raises(TypeError):
        Prepared(build)(7)


def test_a_lock_needs_a_transaction_each_time(transactional_db):
    locked = Prepared(lambda pk: Rig.objects.select_for_update().filter(pk=pk))
    with transaction.atomic():
        assert locked(1) == []
    with pytest.raises(RuntimeError, match="transaction"):
        locked(1)
