"""Where the long run is not worth trying. A wrong guess here costs time or a point, and never biases a value."""

from ...model.parameters import Parameters


def needs_takeovers(setting: Parameters) -> bool:
    """Return whether residents last so long that chains would hardly mix, while renewals are still common."""
    size, cost, rate = _size_cost_and_rate(setting)
    if setting.strategy_space == "pure-memory-2":
        return False
    if setting.rule.mutants_are_rare:
        return size >= 100
    if setting.strategy_space == "memory-1":
        return rate <= 0.1 and (cost >= 0.5 if size >= 100 else size >= 50 and cost > 0.5)
    if setting.phenotypic_noise:
        return 0.02 <= setting.phenotypic_noise <= 0.3
    return size >= 200 and rate <= 0.02 and cost >= (0.7 if rate > 0.001 else 0.5)


def may_renew(setting: Parameters) -> bool:
    return setting.mutants_per_generation <= 10


def needs_replicates(setting: Parameters) -> bool:
    """Return whether it lies on the cliff from the hump to the valley, where chains don't mix and renewals are rare."""
    size, cost, rate = _size_cost_and_rate(setting)
    if setting.rule.mutants_are_rare or size < 100 or cost < 0.3:
        return False
    if setting.strategy_space == "memory-1":
        return 0.05 < rate < 0.5 if size >= 200 else 0.1 < rate < 0.4
    edge = 0.01 if cost >= 0.9 else 0.02 if cost >= 0.7 else 0.05
    return setting.strategy_space == "reactive" and size >= 200 and edge < rate < 0.2


def is_showcase(setting: Parameters) -> bool:
    """Return whether it is on the one curve for which `quick` can afford takeovers."""
    return (setting.strategy_space, setting.population_size, setting.cost) == ("memory-1", 100, 0.7)


def _size_cost_and_rate(setting: Parameters) -> tuple[int, float, float]:
    assert setting.cost is not None  # the figures play the donation game
    return setting.population_size, setting.cost, setting.mutation_rate
