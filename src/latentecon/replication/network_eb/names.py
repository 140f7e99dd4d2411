"""Names of the printed cells, and of the readings that the evidence compares."""

from collections.abc import Mapping
from typing import Any

BLOCS = ("Arab League", "NATO", "US allies", "Third World")
YEARS = tuple(range(1970, 2001, 5))
PARAMETERS = ("mean", "variance")
SLOPES = ("lagged democracy", "lagged income")
SPECIFICATIONS = {
    "log_of_log": "Pooled, no intercept, log of log income",
    "pooled": "Pooled, no intercept",
    "intercept": "With an intercept",
    "year": "Year effects",
    "country": "Country effects",
    "two_way": "Country and year effects",
}
HUB_LINKS = {
    "outward": "US and UK influence their partners",
    "inward": "Partners influence the US and UK",
    "both": "Both directions",
}
STATED_NOISE_VARIANCE = 1.0
NOISE_VARIANCES = (STATED_NOISE_VARIANCE, 0.1, 0.01, 0.001, 0.0001)


def block_model_name(design: Mapping[str, Any]) -> str:
    return f"p={design['within']:g}/{design['between']:g}"


def year_cell(what: str, bloc: str, year: int) -> str:
    return f"{what} {bloc} {year}"


def specification_name(slopes: str | list[float]) -> str:
    return SPECIFICATIONS[slopes] if isinstance(slopes, str) else "Given in the config"
