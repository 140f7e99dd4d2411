"""Names of the printed cells, and of the readings that the evidence compares."""

from collections.abc import Mapping
from typing import Any

BLOCS = ("Arab League", "NATO", "US allies", "Third World")
YEARS = tuple(range(1970, 2001, 5))
SLOPES = ("lagged democracy", "lagged income")
SPECIFICATIONS = {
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
NOISE_VARIANCES = (1.0, 0.1, 0.01, 0.001, 0.0001)


def block_model_name(design: Mapping[str, Any]) -> str:
    return f"p={design['within']:g}/{design['between']:g}"


def specification_name(slopes: str | list[float]) -> str:
    return SPECIFICATIONS[slopes] if isinstance(slopes, str) else "Given in the config"
