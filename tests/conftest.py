import pytest
from hypothesis import HealthCheck, settings

from tokenswap.warm_up.compiling import load_kernels

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=60,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture(scope="session", autouse=True)
def kernels():
    """Without them `search` would hand tiny instances to Dijkstra, and go untested."""
    load_kernels()
