"""Hypothesis generators for strategies, with plenty of entries on and near the edges."""

from hypothesis import strategies as st

from reciprocity.agents import Counting, MemoryOne, MemoryThree, MemoryTwo, Reactive, ReactiveN

chances = st.sampled_from([0.0, 1.0, 1e-12, 1 - 1e-12, 5e-324]) | st.floats(0, 1)
error_rates = st.sampled_from([0.0, 1e-9, 0.01, 0.5])


def of_kind(kind, length, entries=chances):
    return st.lists(entries, min_size=length, max_size=length).map(kind)


up_to_memory_two = st.one_of(
    of_kind(Reactive, 2), of_kind(MemoryOne, 4), of_kind(MemoryTwo, 16), of_kind(ReactiveN, 4), of_kind(Counting, 3)
)
built_in = up_to_memory_two | of_kind(MemoryThree, 64) | of_kind(ReactiveN, 8) | of_kind(Counting, 4)
