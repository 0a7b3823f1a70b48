"""What the site stores. Every write goes through `estimation.services`."""

from estimation.models.projection import Blob, Change, Comment, InputTable, Observation, Projection
from estimation.models.run import Run
from estimation.models.sharing import PublicLink, Share

__all__ = [
    "Blob",
    "Change",
    "Comment",
    "InputTable",
    "Observation",
    "Projection",
    "PublicLink",
    "Run",
    "Share",
]
