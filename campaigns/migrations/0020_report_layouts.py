import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("campaigns", "0019_pitted_shares"),
    ]

    operations = [
        migrations.CreateModel(
            name="ReportLayout",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("name", models.CharField(max_length=100, unique=True)),
                (
                    "is_default",
                    models.BooleanField(default=False, verbose_name="use it for every report that chooses no other"),
                ),
                ("sections", models.JSONField(blank=True, default=list, verbose_name="sections")),
                ("texts", models.JSONField(blank=True, default=list, verbose_name="standing texts")),
                ("footer", models.CharField(blank=True, max_length=200, verbose_name="footer")),
                ("colour", models.CharField(default="#1f4e79", max_length=7, verbose_name="colour")),
                (
                    "accredited",
                    models.BooleanField(
                        default=True,
                        help_text="Untick this for work outside the accreditation's scope.",
                        verbose_name="print the accreditation number and mark",
                    ),
                ),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.AddField(
            model_name="campaign",
            name="conclusion",
            field=models.CharField(
                blank=True,
                help_text="The report marks it as the lab's opinion.",
                max_length=4000,
                verbose_name="conclusion or opinion",
            ),
        ),
        migrations.AddField(
            model_name="campaign",
            name="departures",
            field=models.CharField(blank=True, max_length=1000, verbose_name="departures from it"),
        ),
        migrations.AddField(
            model_name="campaign",
            name="setup_picture",
            field=models.ForeignKey(
                blank=True,
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="campaigns.attachment",
                verbose_name="picture of the set-up",
            ),
        ),
        migrations.AddField(
            model_name="campaign",
            name="standard",
            field=models.CharField(blank=True, max_length=200, verbose_name="standard or procedure"),
        ),
        migrations.AddField(
            model_name="goods",
            name="for_campaign",
            field=models.ForeignKey(
                blank=True,
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="campaigns.campaign",
                verbose_name="campaign",
            ),
        ),
        migrations.AddField(
            model_name="letterhead",
            name="accreditation",
            field=models.CharField(blank=True, max_length=200, verbose_name="accreditation number"),
        ),
        migrations.AddField(
            model_name="letterhead",
            name="mark",
            field=models.ForeignKey(
                blank=True,
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="campaigns.attachment",
                verbose_name="accreditation mark",
            ),
        ),
        migrations.AddField(
            model_name="project",
            name="conclusion",
            field=models.CharField(
                blank=True,
                help_text="The report marks it as the lab's opinion.",
                max_length=4000,
                verbose_name="conclusion or opinion",
            ),
        ),
        migrations.AddField(
            model_name="project",
            name="departures",
            field=models.CharField(blank=True, max_length=1000, verbose_name="departures from it"),
        ),
        migrations.AddField(
            model_name="project",
            name="setup_picture",
            field=models.ForeignKey(
                blank=True,
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="campaigns.attachment",
                verbose_name="picture of the set-up",
            ),
        ),
        migrations.AddField(
            model_name="project",
            name="standard",
            field=models.CharField(blank=True, max_length=200, verbose_name="standard or procedure"),
        ),
        migrations.AlterField(
            model_name="goods",
            name="project",
            field=models.ForeignKey(
                blank=True,
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="goods",
                to="campaigns.project",
                verbose_name="project",
            ),
        ),
        migrations.AddField(
            model_name="campaign",
            name="layout",
            field=models.ForeignKey(
                blank=True,
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="campaigns.reportlayout",
                verbose_name="report layout",
            ),
        ),
        migrations.AddField(
            model_name="project",
            name="layout",
            field=models.ForeignKey(
                blank=True,
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="campaigns.reportlayout",
                verbose_name="report layout",
            ),
        ),
    ]
