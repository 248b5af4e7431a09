import pytest
from hypothesis import settings

from heatlib import station

settings.register_profile("seeded", derandomize=True, max_examples=40, deadline=None, database=None)
settings.load_profile("seeded")


@pytest.fixture
def thesis():
    return station.example("thesis")
