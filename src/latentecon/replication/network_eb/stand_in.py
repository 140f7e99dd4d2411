"""A panel simulated from the paper's model, for a run that cannot reach the real one."""

import numpy as np
import pandas as pd

from latentecon.replication.network_eb.countries import country_network
from latentecon.replication.network_eb.names import YEARS
from latentecon.replication.simulation.streams import random_stream


def simulate_democracy(countries: pd.DataFrame, seed: int) -> pd.DataFrame:
    """The real panel's columns, with slopes and effects that are round numbers of our own."""
    rng = random_stream(seed, "network_eb/stand-in")
    links = country_network(countries, "outward").to_numpy()
    exposure = np.eye(len(links)) + links / links.sum(axis=1, keepdims=True)
    blocs = pd.factorize(countries["bloc"])[0]
    democracy, income = rng.random(len(links)), rng.normal(8, 1, len(links))
    periods = []
    for year in (YEARS[0] - 5, *YEARS):
        columns = {"fhpolrigaug": democracy, "lrgdpch": income, "samplebalancefe": float(year in YEARS)}
        periods.append(pd.DataFrame({"country": countries.index, "year": float(year), **columns}))
        effects = rng.normal(rng.normal(0, 0.05, blocs.max() + 1)[blocs], 0.1)
        democracy = 0.5 * democracy + 0.03 * income + exposure @ effects + rng.normal(0, 0.01, len(links))
        income = income + rng.normal(0.1, 0.1, len(links))
    return pd.concat(periods, ignore_index=True)
