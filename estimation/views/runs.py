"""A run's progress, and running again."""

from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import redirect
from django.utils.http import url_has_allowed_host_and_scheme
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_POST

from estimation.engine.text import Text, _
from estimation.models import Run
from estimation.services import analyses, runs
from orphansite.permissions import Access, Action, on_projection
from orphansite.workers import dispatch


def stage_of(run: Run) -> Text:
    if run.words:
        return run.message
    if run.status == Run.Status.RUNNING:
        return _("Calculating")
    return dispatch.why_waiting()


@never_cache
@on_projection(Action.VIEW)
def status(request: HttpRequest, access: Access, run_id: int) -> HttpResponse:
    run = access.projection.runs.defer("state").filter(pk=run_id).first()
    # A later save took its place, or it is someone else's file.
    if run is None or not run.job.is_for(access.user.pk):
        return JsonResponse({"waiting": False, "status": "replaced"})
    progress = {"progress": run.progress, "stage": str(stage_of(run))}
    return JsonResponse({"waiting": run.is_waiting, "status": run.status} | progress)


@require_POST
@on_projection(Action.ORGANISE)
def run_again(request: HttpRequest, access: Access) -> HttpResponse:
    runs.start_again(access.projection)
    return back(request, access)


@require_POST
@on_projection(Action.VIEW)
def cancel(request: HttpRequest, access: Access, run_id: int) -> HttpResponse:
    """Whoever may start a job may stop it. An extract is its maker's alone."""
    run = access.projection.runs.filter(pk=run_id).first()
    if run is not None and run.kind == analyses.Analysis.kind:
        access.require(Action.ORGANISE)
        analyses.advance(run.pk, stop=True)
    elif run is not None and run.job.is_cancellable and run.job.is_for(access.user.pk):
        if run.job.is_for_editors:
            access.require(Action.ORGANISE)
        runs.cancel(run)
    return back(request, access)


def back(request: HttpRequest, access: Access) -> HttpResponse:
    wanted = request.POST.get("next", "")
    is_ours = wanted.startswith("/") and url_has_allowed_host_and_scheme(wanted, None)
    return redirect(wanted if is_ours else access.projection)
