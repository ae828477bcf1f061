from django.apps import AppConfig
from django.db.backends.signals import connection_created
from django.db.models.signals import post_migrate, pre_migrate


class CampaignsConfig(AppConfig):
    name = "campaigns"
    verbose_name = "Runout"

    def ready(self) -> None:
        from campaigns.history import triggers
        from campaigns.workflow import search

        # SQLite drops a table's triggers silently when a migration remakes it, so they are laid anew every time.
        pre_migrate.connect(triggers.before_migrate, sender=self)
        post_migrate.connect(triggers.after_migrate, sender=self)
        pre_migrate.connect(search.before_migrate, sender=self)
        post_migrate.connect(search.after_migrate, sender=self)
        connection_created.connect(search.on_connecting)
