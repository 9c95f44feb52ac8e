"""The default method on the headline, on one thread, after compilation."""

import time

import baseline

from reciprocity.model import simulate

HEADLINE = {"strategy_space": "memory-1", "cost": 0.7, "mutation_rate": 0.03}
RARE = {"strategy_space": "memory-1", "cost": 0.7, "update_rule": "rare-mutation"}
SEEDS = 3


def seconds_for(name: str, setting: dict) -> float:
    start = time.process_time()
    estimates = [simulate(rng=seed, **setting) for seed in range(SEEDS)]
    seconds = (time.process_time() - start) / SEEDS
    found = ", ".join(f"{e.cooperation:.3f} ± {e.half_width:.3f} ({e.method})" for e in estimates)
    print(f"{name}: {found}; {seconds:.0f} s each", flush=True)
    return seconds


def main() -> None:
    for setting in (HEADLINE, RARE):
        simulate(generations=1000, **setting)
        simulate(method="takeovers", replicates=1, **setting)
    pace = baseline.generations_per_second(0.03, 10_000)
    usual = seconds_for("The headline", HEADLINE)
    print(f"  as long as {usual * pace:.1e} generations of the baseline (required: at most 1e6; the aim is 2e5)")
    rare = seconds_for("Under rare mutations", RARE)
    print(f"  as long as {rare * pace:.1e} generations of the baseline (required: at most 1e6; the aim is 2e5)")
    dearer = seconds_for("At c = 0.8", HEADLINE | {"cost": 0.8})
    print(f"  {dearer / usual:.1f} times as long as at c = 0.7 (required: at most 3)")


if __name__ == "__main__":
    main()
