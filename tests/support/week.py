"""What the tests of the manager's week share."""

from datetime import timedelta

from django.test import override_settings

from campaigns.base import clock
from campaigns.workflow.jobs.forecasts import ask_for_forecast, run_forecast
from campaigns.workflow.queries.forecasts import newest_forecast
from campaigns.workflow.week.services import book_rig


def some_booking(lab):
    start = clock.now() + timedelta(days=30)
    return book_rig(actor=lab.operator, rig=lab.rig(), starts_at=start, ends_at=start + timedelta(hours=4))


@override_settings(JOB_LEASE=timedelta(hours=1))
def forecast_now():
    asked = ask_for_forecast()
    run_forecast(asked.pk)
    asked.refresh_from_db()
    assert asked == newest_forecast(), asked.error
    return asked
