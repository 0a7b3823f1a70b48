"""A team's downloads: kept as they come, read on a worker, and then only looked up."""

from hashlib import sha256

from django.db import transaction
from django.db.models import QuerySet

from estimation.engine.text import InputError, _, year_spans
from estimation.formats.files import naming
from estimation.formats.published.download import Download
from estimation.formats.published.reader import read_download
from estimation.formats.storage.published import download_from_bytes, download_to_bytes
from estimation.models import PublishedFile
from estimation.services import editions
from orphansite.teams.models import Team

MOST_FILES = 100


def files_of(teams: QuerySet[Team] | list[Team]) -> QuerySet[PublishedFile]:
    return PublishedFile.objects.filter(team__in=teams).defer("content")


def keep(team: Team, data: bytes, name: str) -> PublishedFile:
    """The same file again is the one that the team already has."""
    digest = sha256(data).hexdigest()
    if files_of([team]).exclude(digest=digest).count() >= MOST_FILES:
        problem = _("A team can keep {limit} downloads. Remove some first.")
        raise InputError(problem.format(limit=MOST_FILES))
    fields = {"name": name[:255], "content": data}
    return PublishedFile.objects.get_or_create(team=team, digest=digest, defaults=fields)[0]


def figures_in(file: PublishedFile) -> Download:
    """With the answer to what it holds, if there is one. Only a worker may find it unread.

    A file that cannot be read is removed, so that it does not fail again for each country.
    """
    if file.summary is not None:
        download = download_from_bytes(bytes(file.content))
        return download.named(file.holds) if file.holds else download
    unread = PublishedFile.objects.filter(pk=file.pk, summary__isnull=True)
    try:
        download = read_download(bytes(file.content), file.name)
    except InputError:
        unread.delete()
        raise
    summary = _("Countries: {count}. Years: {years}.").format(
        count=len(download.countries), years=year_spans(download.years)
    )
    unread.update(
        content=download_to_bytes(download),
        summary=summary,
        is_unnamed=download.is_unnamed,
        likely=download.likely,
    )
    return download


def answer(file: PublishedFile, measure_id: str, edition: str | None = None) -> None:
    """Say what an unnamed table holds. Figures that could not be that are refused.

    `edition` is the answer that the page showed.
    """
    if file.is_unnamed:
        with naming(file.name):
            download_from_bytes(bytes(file.content)).named(measure_id)
        this = PublishedFile.objects.filter(pk=file.pk)
        with transaction.atomic():
            theirs = this.select_for_update().values_list("holds", flat=True).first()
            if theirs not in (None, measure_id):
                editions.require_seen(edition, theirs)
            this.update(holds=measure_id)


def remove(file: PublishedFile) -> None:
    """Projections keep their own copy of the figures."""
    file.delete()
