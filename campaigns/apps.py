from django.apps import AppConfig
from django.db.models.signals import post_migrate, pre_migrate


class CampaignsConfig(AppConfig):
    name = "campaigns"
    verbose_name = "Runout"

    def ready(self) -> None:
        from campaigns.history import triggers

        # SQLite drops a table's triggers silently when a migration remakes it, so they are laid anew every time.
        pre_migrate.connect(triggers.before_migrate, sender=self)
        post_migrate.connect(triggers.after_migrate, sender=self)
