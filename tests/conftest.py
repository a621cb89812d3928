import itertools
import math

import pytest
from hypothesis import HealthCheck, settings

from hubweave import clock

settings.register_profile(
    "seeded", derandomize=True, deadline=None, max_examples=40, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")

REAL_NOW, TICK = clock.now, 1e-3


@pytest.fixture(scope="session", autouse=True)
def counted_time():
    """Time limits count the solvers' looks at the clock, so a search gets equally far on any machine."""
    looks = itertools.count()
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(clock, "now", lambda: TICK * next(looks))
        patch.setattr(clock, "seconds_until", lambda deadline: math.inf if deadline > clock.now() else 0.0)
        yield
