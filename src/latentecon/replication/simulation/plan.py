"""What a paper asks the Monte Carlo runner for. Read while the workflow is parsed, so it imports little."""

from dataclasses import dataclass
from typing import Any

from pydantic import BaseModel, ConfigDict, field_validator

PAPERS_REPLICATIONS = 500


class Section(BaseModel):
    """A part of the config. Unknown keys are refused."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False, validate_default=True)

    @field_validator("*", mode="before")
    @classmethod
    def _null_as_text(cls, value: Any) -> Any:
        """Snakemake hands over each value of `--config` as text, null included."""
        return None if value in ("null", "Null", "NULL", "None", "~", "") else value


@dataclass(frozen=True)
class Counts:
    """The config's numbers of replications."""

    replications: int
    evidence: int
    extensions: int


@dataclass(frozen=True)
class Design:
    """One data-generating process of an experiment.

    `name` is the folder of its batches and the key of its random streams, so it must come from the
    design's own parameters and never from its place in a list.
    """

    name: str
    replications: int
    settings: dict[str, Any]

    def batches(self, size: int) -> list[tuple[int, int]]:
        """First and last replication of each batch, counted from 1."""
        return [
            (first, min(first + size - 1, self.replications))
            for first in range(1, self.replications + 1, size)
        ]


def share(replications: int, fraction: float) -> int:
    """The replications of a costly design; two are the fewest that give a standard error."""
    return max(2, round(fraction * replications))
