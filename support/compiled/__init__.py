"""The kit for compiled code: how Numba is called and cached, vectors of eight, and wide numbers."""

from numba.core import config

from ..errors import InputValueError

if vars(config)["DISABLE_JIT"]:
    raise InputValueError(
        "NUMBA_DISABLE_JIT is set, but reciprocity needs Numba's compiler: its games use vector instructions that "
        "have no Python form. Unset it. Your own strategies and rules run as plain Python in any case."
    )
