"""A calculation: its frozen inputs, where it has got to, and its results."""

from django.db import models
from django.utils import timezone

from estimation.engine.text import Text
from estimation.models.projection import Blob, Projection


class Run(models.Model):
    class Status(models.TextChoices):
        QUEUED = "queued"
        RUNNING = "running"
        COLLECTING = "collecting"  # An analysis, while its chunks of draws run.
        DONE = "done"
        FAILED = "failed"

    # Other kinds are made when a page first needs them: `AGREEMENT`, and the counterfactuals.
    PROJECTION, AGREEMENT = "projection", "agreement"
    # Jobs are tied to no other run, and are cleared away after a day.
    JOBS = EXPLANATION, EXTRACT, PREVIEW = "explanation", "extract", "preview"
    RANGES, DRAWS = "ranges", "draws_"  # The kind of a chunk ends in its first draw's number.
    CANCELLABLE = (EXPLANATION, EXTRACT, RANGES)
    WAITING = (Status.QUEUED, Status.RUNNING)

    projection = models.ForeignKey(Projection, models.CASCADE, related_name="runs")
    version = models.PositiveIntegerField()  # The projection's. Pages call it the run's number.
    kind = models.CharField(max_length=20, default=PROJECTION)
    parent = models.ForeignKey("self", models.CASCADE, null=True, related_name="companions")
    state = models.JSONField()  # The frozen inputs; see services.storage.
    fits_demography = models.BooleanField(default=False)
    engine = models.CharField(max_length=60)
    fingerprint = models.CharField(max_length=64, db_index=True)  # Equal ones share a result.
    is_kept = models.BooleanField(default=False)  # It was named, shared or downloaded.

    status = models.CharField(max_length=10, choices=Status, default=Status.QUEUED, db_index=True)
    sendings = models.PositiveSmallIntegerField(default=1)
    attempt = models.PositiveSmallIntegerField(default=0)
    due_at = models.DateTimeField()  # When to stop waiting for a worker, or for its lease.
    progress = models.PositiveSmallIntegerField(default=0)
    words = models.JSONField(null=True)  # A Text: the stage, or why it failed.
    created_at = models.DateTimeField(default=timezone.now)
    result = models.ForeignKey(Blob, models.PROTECT, null=True, related_name="runs")

    class Meta:
        ordering = ["-pk"]
        constraints = [
            models.UniqueConstraint(fields=["parent", "kind"], name="one_companion_a_kind")
        ]

    @property
    def message(self) -> Text:
        return Text.from_json(self.words) if self.words else Text("")

    @property
    def is_waiting(self) -> bool:
        return self.status in (*self.WAITING, self.Status.COLLECTING)

    @property
    def is_done(self) -> bool:
        return self.status == self.Status.DONE
