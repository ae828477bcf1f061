from django.urls import path

from campaigns.web.pages.orders import views

urlpatterns = [
    path("campaigns/<id:pk>/order/", views.show, name="campaign-order"),
    path("campaigns/<id:pk>/order/change/", views.change, name="campaign-order-change"),
    path("campaigns/haigh/", views.haigh, name="haigh"),
    path("campaigns/haigh/keep/", views.keep_haigh, name="haigh-keep"),
]
