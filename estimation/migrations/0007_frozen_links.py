"""A public link keeps what it shows today, and a locked scenario the planning years that it has."""

from typing import Any

from django.db import migrations, models
from django.db.models import Q
from django.utils import timezone

import estimation.models.sharing

YEARS = ("first_planning_year", "last_planning_year")
POINT = ("indicator", "sex", "age", "year", "value", "source")


def planning_years(projection: Any) -> dict[str, int | None]:
    baseline = projection.baseline
    owner = baseline if baseline and not baseline.deleted_at else projection
    return {name: getattr(owner, name) for name in YEARS}


def ranges_until(link: Any, runs: Any) -> Any:
    """A link that was made without ranges showed the first that were added."""
    done = runs.filter(kind="ranges", status="done").order_by("created_at")
    first = done.filter(parent=link.run).first() or done.filter(parent__parent=link.run).first()
    return max(link.created_at, first.created_at) if first else link.created_at


def freeze(apps: Any, schema_editor: Any) -> None:
    projections, runs, links = (
        apps.get_model("estimation", name).objects.using(schema_editor.connection.alias)
        for name in ("Projection", "Run", "PublicLink")
    )
    for link in links.all():
        projection = link.run.projection
        points = projection.observations.filter(made_at__lte=link.created_at)
        links.filter(pk=link.pk).update(
            **planning_years(projection),
            points=list(points.order_by("year", "pk").values(*POINT)),
            ranges_until=ranges_until(link, runs),
        )
    for each in projections.filter(Q(is_official=True) | Q(is_archived=True)).exclude(
        baseline=None
    ):
        projections.filter(pk=each.pk).update(**planning_years(each))


class Migration(migrations.Migration):
    dependencies = [("estimation", "0006_planning_years")]

    operations = [
        *(
            migrations.AddField("publiclink", name, models.PositiveSmallIntegerField(null=True))
            for name in YEARS
        ),
        migrations.AddField(
            "publiclink",
            "year",
            models.PositiveSmallIntegerField(default=estimation.models.sharing.this_year),
        ),
        migrations.AddField("publiclink", "points", models.JSONField(default=list)),
        migrations.AddField(
            "publiclink", "ranges_until", models.DateTimeField(default=timezone.now)
        ),
        migrations.RunPython(freeze, migrations.RunPython.noop),
    ]
