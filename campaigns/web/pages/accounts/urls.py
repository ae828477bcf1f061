from django.urls import path

from campaigns.web.pages.accounts import language, own, people, second_factor

urlpatterns = [
    path("account/", own.account, name="account"),
    path("language/", language.choose, name="language"),
    path("account/password/", own.change_password, name="account-password"),
    path("account/second-factor/", second_factor.own, name="second-factor"),
    path("account/recovery-codes/", second_factor.renew_recovery_codes, name="recovery-codes"),
    path("account/tokens/new/", own.new_token, name="token-new"),
    path("tokens/<id:pk>/revoke/", own.revoke, name="token-revoke"),
    path("people/", people.people, name="people"),
    path("people/new/", people.add, name="person-new"),
    path("people/<id:pk>/", people.person, name="person"),
    path("people/<id:pk>/edit/", people.change, name="person-edit"),
    path("people/<id:pk>/password/", people.reset_password, name="person-password"),
    path("people/<id:pk>/second-factor/", second_factor.remove, name="person-second-factor"),
    path("people/<id:pk>/unlock/", people.unlock, name="person-unlock"),
]
