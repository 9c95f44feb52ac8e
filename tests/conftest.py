from hypothesis import HealthCheck, settings

# Seeded and quick. No deadline, because the first example may wait for Numba.
settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=100,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("seeded")
