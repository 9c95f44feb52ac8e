"""Compiled code checks no bounds. Here the profiles end at a page that can't be read, so one step too far crashes."""

import ctypes
import mmap
import sys

import numpy as np
import pytest

from reciprocity.agents import WSLS, Automaton, Game, Informed, MemoryTwo, Reactive, StochasticGame
from reciprocity.agents.games.interaction import Interaction
from reciprocity.agents.play.arena import Arena
from reciprocity.agents.play.rows import RowFormat

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="It protects memory as Linux does.")

COMMONS = StochasticGame([Game.donation(0.5, 1), Game.donation(0.5, 0.7)], [[1, 0, 0], [1, 1, 1]])
STRATEGIES = Reactive(0.9, 0.2), WSLS, MemoryTwo(*np.linspace(0, 1, 16)), Automaton([1, 0.2], [[0, 1, 0, 1]] * 2)
CONDITIONS = {}, {"continuation": 0.9}, {"turns": "alternating"}, {"perception_error": 0.01}, {"game": COMMONS}


def at_the_edge(array):
    size = -(-array.nbytes // mmap.PAGESIZE) * mmap.PAGESIZE
    room = np.frombuffer(mmap.mmap(-1, size + mmap.PAGESIZE))
    assert ctypes.CDLL(None).mprotect(ctypes.c_void_p(room.ctypes.data + size), mmap.PAGESIZE, 0) == 0
    moved = room[(size - array.nbytes) // 8 : size // 8].reshape(array.shape)
    moved[:] = array
    return moved


@pytest.mark.parametrize(
    ("strategy", "conditions"),
    [*((one, given) for one in STRATEGIES for given in CONDITIONS), (Informed(WSLS, STRATEGIES[0]), CONDITIONS[-1])],
)
def test_no_solver_reads_past_the_profiles(strategy, conditions):
    interaction = Interaction(**conditions)
    arena = Arena(RowFormat.fitting([strategy], interaction), interaction)
    profiles = arena.profiles(arena.format.encode([strategy]).tables)
    guarded = at_the_edge(profiles)
    np.testing.assert_array_equal(arena.matrices(guarded, guarded, 1, 1), arena.matrices(profiles, profiles, 1, 1))
