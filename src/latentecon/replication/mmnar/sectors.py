"""The firms' sectors, which describe results and enter no fit."""

from pathlib import Path

import pandas as pd
import yaml

UNLISTED = "Not classified"


def read_sectors(path: Path, firms: pd.Index) -> pd.Categorical:
    """Each firm's sector, in the file's order of sectors."""
    listed = yaml.safe_load(path.read_text(encoding="utf-8"))
    sector_of = {firm: sector for sector, members in listed.items() for firm in members.split()}
    sectors = pd.Categorical([sector_of.get(firm, UNLISTED) for firm in firms], [*listed, UNLISTED])
    return sectors.remove_unused_categories()
