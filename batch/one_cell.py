from typing import Any

from ..model.estimates.methods import measurement
from ..model.workers.driver import run


def measure_on_workers(question: Any, length: Any, seed: int, keywords: Any, workers: Any, progress: Any) -> Any:
    return run(measurement(question, length, seed, keywords), workers, progress)
