import os

from hypothesis import HealthCheck, Phase, settings

# Two test processes on two cores leave none for threaded linear algebra.
os.environ.setdefault("OMP_NUM_THREADS", "1")
settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    phases=[Phase.explicit, Phase.generate],  # shrinking a study takes minutes
    max_examples=int(os.environ.get("SSALT_EXAMPLES", "40")),
    suppress_health_check=[HealthCheck.too_slow, HealthCheck.function_scoped_fixture],
)
settings.load_profile("seeded")
