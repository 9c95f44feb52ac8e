import pytest

from reciprocity.model.parameters import Parameters


@pytest.mark.parametrize(("typed", "meant"), [("migration_rate", "migration"), ("mutation", "mutation_rate")])
def test_an_unknown_parameter_gets_the_one_that_was_meant(typed, meant):
    with pytest.raises(TypeError, match=f"Did you mean '{meant}'"):
        Parameters(**{typed: 0.1})
