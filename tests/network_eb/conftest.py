import pytest

from latentecon.network_eb import simulate_network_data


@pytest.fixture(scope="session")
def sample():
    """A sparse directed network, on which the noise and the group variances can be told apart."""
    return simulate_network_data([110, 90], [2.0, -1.0], [1.0, 2.0], within=0.03, between=0.002, seed=3)
