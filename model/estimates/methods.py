"""Which measurement answers a request."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from ...support.errors import InputValueError
from ..parameters import Parameters
from .direct.long_run import LongRun
from .direct.model_replicates import ModelReplicates
from .direct.replicates import EngineReplicates
from .measurement import Measurement
from .question import DIRECT, Question, read_model
from .run_length import RunLength
from .takeovers.method import Takeovers

#: The methods besides the direct one. Their names are in `question.METHOD_NAMES` too.
METHODS: dict[str, type[Measurement]] = {Takeovers.name: Takeovers}

#: What the Mesa model takes besides the parameters. With any of these, the model itself is stepped.
_MODEL_KEYWORDS = "generations_per_step", "engine", "player_class"


def measurement(question: Question, length: RunLength, seed: int, keywords: Mapping[str, Any]) -> Measurement:
    """Return the checked measurement. `keywords` are the parameters, and whatever else `question.model` takes."""
    if question.model is None and (name := next((name for name in _MODEL_KEYWORDS if name in keywords), None)):
        if question.horizon is None:
            raise InputValueError(f"{name} belongs to the Mesa model, which is measured only up to a horizon.")
        question = replace(question, model=read_model("ReciprocityModel"))
    if question.model is not None:
        if question.method != DIRECT:
            raise InputValueError(f"The method {question.method!r} runs bare engines, and can't step a Mesa model.")
        return ModelReplicates(question, length, seed, keywords)

    parameters = Parameters(**keywords)
    if question.method != DIRECT:
        if refusal := METHODS[question.method].refusal(question, parameters):
            raise InputValueError(refusal)
        return METHODS[question.method](question, length, seed, parameters)
    if question.horizon is not None:
        return EngineReplicates(question, length, seed, parameters)
    long_run = LongRun(question, length, seed, parameters)
    long_run.alternatives = [name for name, method in METHODS.items() if not method.refusal(question, parameters)]
    return long_run
