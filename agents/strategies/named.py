"""Strategies from the literature."""

from typing import Any

from ...support.errors import InputValueError
from ...support.text import read_number
from ..games.game import Game
from ..notation.games import played_game
from .automata import CTFT
from .classics import PURE_CLASSICS
from .kinds import KIND_BY_LENGTH, MemoryOne, Reactive, Tabular
from .strategy import Strategy, is_built_in


def _classic(name: str) -> Tabular:
    return KIND_BY_LENGTH[len(PURE_CLASSICS[name])](*PURE_CLASSICS[name])


ALLD = _classic("ALLD")
ALLC = _classic("ALLC")
TFT = _classic("TFT")
ATFT = _classic("ATFT")
WSLS = _classic("WSLS")
GRIM = _classic("GRIM")
TF2T = _classic("TF2T")
#: All-or-none: Hilbe, Martinez-Vaquero, Chatterjee and Nowak, PNAS 114, 4715 (2017).
AON2 = _classic("AON2")
AON3 = _classic("AON3")
#: Yi, Baek and Choi, J. Theor. Biol. 412, 1 (2017).
TFT_ATFT = _classic("TFT_ATFT")
#: Murase and Baek, Sci. Rep. 10, 16904 (2020).
CAPRI = _classic("CAPRI")
#: Suspicious tit-for-tat opens with D: Boyd and Lorberbaum, Nature 327, 58 (1987).
STFT = Reactive(1, 0, opening=0)


def GTFT(q: float) -> Reactive:
    """Return generous tit-for-tat, which forgives a defection with chance `q`."""
    return Reactive(1, q)


def zero_determinant(
    slope: float,
    baseline: float,
    phi: float,
    game: Game | str | None = None,
    *,
    cost: float | None = None,
    benefit: float | None = None,
) -> MemoryOne:
    """Return the strategy that enforces `other's payoff − baseline = slope · (own payoff − baseline)`.

    See Press and Dyson, PNAS 109, 10409 (2012). With the baseline at P it extorts, and at R it is generous.
    `phi` scales how far it strays from repeating its own move.
    """
    slope, baseline, phi = read_number("slope", slope), read_number("baseline", baseline), read_number("phi", phi)
    played = played_game(game, cost, benefit)
    if not isinstance(played, Game):
        raise InputValueError(f"A zero-determinant strategy is made for one 2×2 game, not for {played}.")
    R, S, T, P = played.payoffs
    repeats = (1, 1, 0, 0)
    pulls = [slope * (own - baseline) - (other - baseline) for own, other in ((R, R), (S, T), (T, S), (P, P))]
    entries = [_without_rounding(repeat + phi * pull) for repeat, pull in zip(repeats, pulls, strict=True)]
    if phi != 0 and all(0 <= entry <= 1 for entry in entries):
        return MemoryOne(*entries)
    # Each entry must move from `repeats` into the unit interval, so these share the sign of a possible phi.
    inwards = [_without_rounding(-pull if repeat else pull) for repeat, pull in zip(repeats, pulls, strict=True)]
    if min(inwards) < 0 < max(inwards) or not any(inwards):
        raise InputValueError(
            f"No strategy enforces slope = {slope:g} and baseline = {baseline:g} in the game {played}."
        )
    raise InputValueError(f"phi must lie between 0 (excluded) and {1 / max(inwards, key=abs):.6g} here, not {phi:g}.")


def _without_rounding(entry: float) -> float:
    """An entry that should be 0 or 1 must be so exactly: with rare errors, 1e-17 plays quite unlike 0."""
    return round(entry) if abs(entry - round(entry)) < 1e-12 else entry


#: What a report plays a strategy against. All are tables.
CLASSICS: dict[str, Strategy] = {
    "ALLD": ALLD, "ALLC": ALLC, "TFT": TFT, "ATFT": ATFT, "WSLS": WSLS, "GRIM": GRIM, "TF2T": TF2T, "AON2": AON2,
}  # fmt: skip
BY_NAME = CLASSICS | {"AON3": AON3, "TFT_ATFT": TFT_ATFT, "CAPRI": CAPRI, "CTFT": CTFT, "STFT": STFT}

LONG_NAMES: dict[str, Any] = {
    "always-defect": ALLD,
    "always-cooperate": ALLC,
    "tit-for-tat": TFT,
    "generous-tit-for-tat": GTFT,
    "anti-tit-for-tat": ATFT,
    "win-stay-lose-shift": WSLS,
    "pavlov": WSLS,
    "grim-trigger": GRIM,
    "tit-for-two-tats": TF2T,
    "all-or-none-2": AON2,
    "all-or-none-3": AON3,
    "contrite-tit-for-tat": CTFT,
    "contrite-tft": CTFT,
    "suspicious-tit-for-tat": STFT,
    "suspicious-tft": STFT,
}


def name_of(strategy: Strategy) -> str | None:
    """Return the name that `strategy` prints under, if it has one."""
    return str(strategy) if is_built_in(strategy) and str(strategy) != repr(strategy) else None
