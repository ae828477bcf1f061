from django.urls import path

from campaigns.web.pages.products import views

urlpatterns = [
    path("campaigns/<id:pk>/product/", views.new, name="product-new"),
    path("products/<id:pk>/", views.show, name="product"),
]
