"""The network of Section 6: four cliques, and links from the US and the UK."""

from pathlib import Path

import numpy as np
import pandas as pd


def read_countries(path: Path) -> pd.DataFrame:
    return pd.read_csv(path, index_col="country")


def country_network(countries: pd.DataFrame, hub_links: str) -> pd.DataFrame:
    """Row i holds those who influence i."""
    blocs = countries["bloc"].to_numpy()
    from_hubs = np.outer(blocs == "US allies", countries.index == "United States") | np.outer(
        countries["commonwealth"] == 1, countries.index == "United Kingdom"
    )
    hubs = {"outward": from_hubs, "inward": from_hubs.T, "both": from_hubs | from_hubs.T}[hub_links]
    links = (blocs[:, None] == blocs) | hubs
    np.fill_diagonal(links, False)
    return pd.DataFrame(links.astype(float), countries.index, countries.index)
