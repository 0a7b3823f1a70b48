from django.apps import AppConfig
from django.utils.translation import gettext

from estimation.engine.text import use_translator


class EstimationConfig(AppConfig):
    name = "estimation"

    def ready(self) -> None:
        use_translator(gettext)
