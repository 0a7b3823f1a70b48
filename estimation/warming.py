"""Compile the engine, or load what is compiled, before a planner waits for it."""

from dataclasses import replace

import numpy as np

from estimation import api
from estimation.engine.matching import matched
from estimation.engine.models.running import run_model


def warm_up(model: str) -> None:
    """One model's kernel. What all models share goes with the example's, the quicker to compile."""
    example = api.example()
    if model == example.model:
        matched(*np.ones((3, 1)))
        api.project(example)
    else:
        run_model(replace(example, model=model))
