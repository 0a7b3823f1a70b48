from importlib import import_module

from django.apps import AppConfig
from django.utils.translation import gettext

from estimation.engine.text import use_translator


class EstimationConfig(AppConfig):
    name = "estimation"

    def ready(self) -> None:
        use_translator(gettext)
        import_module("estimation.services.followers")  # It listens for changes to follow.
