"""Which measurement answers a request."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from ...support.errors import InputValueError
from ..parameters import Parameters
from .auto import auto
from .direct.long_run import LongRun
from .direct.model_replicates import ModelReplicates
from .direct.replicates import EngineReplicates
from .measurement import Measurement
from .question import AUTO, TAKEOVERS, Question, read_model
from .run_length import RunLength
from .takeovers.method import Takeovers
from .takeovers.scope import refusal

#: What the Mesa model takes besides the parameters. With any of these, the model itself is stepped.
_MODEL_KEYWORDS = "generations_per_step", "engine", "player_class"


def measurement(question: Question, length: RunLength, seed: int, keywords: Mapping[str, Any]) -> Measurement:
    """Return the checked measurement. `keywords` are the parameters, and whatever else `question.model` takes."""
    if question.model is None and (name := next((name for name in _MODEL_KEYWORDS if name in keywords), None)):
        if question.horizon is None:
            raise InputValueError(f"{name} belongs to the Mesa model, which is measured only up to a horizon.")
        question = replace(question, model=read_model("ReciprocityModel"))
    if question.model is not None:
        if question.method == TAKEOVERS:
            raise InputValueError(f"The method {TAKEOVERS!r} runs bare engines, and can't step a Mesa model.")
        return ModelReplicates(question, length, seed, keywords)

    parameters = Parameters(**keywords)
    if question.method == TAKEOVERS:
        if reason := refusal(question, parameters):
            raise InputValueError(reason)
        return Takeovers(question, length, seed, parameters)
    if question.method == AUTO and length.generations is None and length.replicates is None:
        return auto(question, length, seed, parameters)
    return (LongRun if question.horizon is None else EngineReplicates)(question, length, seed, parameters)
