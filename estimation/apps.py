from importlib import import_module

from django.apps import AppConfig

from estimation.engine.text import use_translator
from orphansite.languages import localised, translated


class EstimationConfig(AppConfig):
    name = "estimation"

    def ready(self) -> None:
        use_translator(translated, localised)
        import_module("estimation.services.followers")  # It listens for changes to follow.
