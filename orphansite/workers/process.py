"""Ending a worker's process, which is the only safe way to stop work at any point."""

import logging
import os

is_replaceable = False  # Set by a process whose pool starts another in its place.


def abandon(run_id: int) -> None:
    """Its open transaction, if it has one, is rolled back."""
    logging.getLogger(__name__).warning("Run %s was cancelled, so its process ends.", run_id)
    os._exit(1)
