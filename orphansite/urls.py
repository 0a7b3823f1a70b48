from django.urls import include, path

from orphansite import errors

urlpatterns = [
    path("health", errors.health, name="health"),
    path("", include("orphansite.teams.urls")),
    path("", include("estimation.urls")),
]
handler403 = errors.forbidden
handler404 = errors.not_found
