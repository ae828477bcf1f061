from django.urls import path, re_path

from campaigns.web.pages.week import notifications, views

urlpatterns = [
    path("week/", views.week, name="week"),
    path("week/forecast/", views.renew, name="week-forecast"),
    path("week/hours/", views.hours, name="week-hours"),
    path("week/due/<id:pk>/", views.deadline, name="week-deadline"),
    path("week/book/", views.book, name="week-book"),
    path("week/bookings/<id:pk>/cancel/", views.cancel, name="week-cancel"),
    path("week/bookings/<id:pk>/restore/", views.restore, name="week-restore"),
    path("account/notifications/", notifications.choose, name="notifications"),
    path("account/notifications/feed/", notifications.new_feed, name="notifications-feed"),
    re_path(r"^calendar/(?P<secret>[0-9a-f]{64})\.ics$", notifications.calendar, name="calendar-feed"),
]
