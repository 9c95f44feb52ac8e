"""Values computed independently of this library."""

import json
from pathlib import Path

import numpy as np

from reciprocity.agents import FiniteSpace

CASES = json.loads((Path(__file__).parent / "data" / "reference.json").read_text(encoding="utf-8"))
S3 = "alld, gtft(0.1), allc"

_RESULTS = {"frequencies", "log_frequencies", "cooperation", "tolerance", "standard_error"}


def assert_matches(found, expected, case):
    tolerance = {"atol": case["tolerance"], "rtol": 0} if "tolerance" in case else {"atol": 1e-12, "rtol": 1e-9}
    np.testing.assert_allclose(found, expected, err_msg=str(case), **tolerance)


def setting(case):
    """Return a case's parameters as the library takes them."""
    given = {name: value for name, value in case.items() if name not in _RESULTS}
    if "strategies" in given:
        given["strategy_space"] = FiniteSpace(given.pop("strategies"), given.pop("weights"))
    return given
