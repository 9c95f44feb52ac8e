import numpy as np
import pytest

from reciprocity.model.parameters import Parameters
from reciprocity.server.experiment.history import MAX_ROWS, RECENT_ROWS, History, Row

PARAMETERS = Parameters()


def filled(count, event_every):
    rng, history, rows, generation = np.random.default_rng(1), History(), [], 0
    for place in range(1, count + 1):
        generations = int(rng.integers(1, 1000))
        generation += generations
        event = "" if place % event_every else f"event {place}"
        rows.append(Row(generation, generations, 1, 0.0, rng.random(), 0.0, 0.0, 0.0, PARAMETERS, event, {}))
        history.append(rows[-1])
        assert len(history.rows) <= MAX_ROWS
    return history.rows, rows


def test_merging_keeps_the_totals_the_events_and_the_recent_rows():
    kept, rows = filled(40_000, event_every=1000)

    def summary(rows):
        return sum(row.generations for row in rows), sum(row.generations * row.step_cooperation for row in rows)

    def events(rows):
        return [(row.generation - row.generations, row.event) for row in rows if row.event]

    assert summary(kept) == pytest.approx(summary(rows), rel=1e-12)
    assert events(kept) == events(rows)
    assert kept[-RECENT_ROWS:] == rows[-RECENT_ROWS:]
    assert max(row.generations for row in kept) < rows[-1].generation / 500


def test_endless_events_push_out_the_oldest_rows():
    kept, rows = filled(10_000, event_every=1)
    assert kept == rows[-len(kept) :]
