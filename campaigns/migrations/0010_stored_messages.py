from django.db import migrations, models

_COLUMNS = [
    *((model, "messages") for model in ("attachment", "incominglog", "logreading", "preparation")),
    *((model, "messages") for model in ("result", "run", "study")),
    *((model, "answer_messages") for model in ("forecast", "study")),
]


class Migration(migrations.Migration):
    dependencies = [("campaigns", "0009_sealed_evaluations")]

    operations = [
        *(migrations.AddField(model, name, models.JSONField(blank=True, default=dict)) for model, name in _COLUMNS),
        migrations.AddField("subscription", "language", models.CharField(blank=True, max_length=16)),
    ]
