"""The workflow's config: one typed model gives its defaults, its checks, its schema and its manual."""

import difflib
from collections.abc import Mapping
from typing import Annotated, Any, Literal, get_args

from pydantic import BaseModel, Field, ValidationError, field_validator

from latentecon.errors import InputError
from latentecon.replication.mmnar.config import Config as MMNARConfig
from latentecon.replication.network_eb.config import Config as NetworkEBConfig
from latentecon.replication.post_eb.config import Config as PostEBConfig
from latentecon.replication.simulation.plan import PAPERS_REPLICATIONS, Counts, Section

DEMOCRACY_URL = (
    "https://raw.githubusercontent.com/martinmugnier/TPWD-Estimators/"
    "8d14dc296db1fe3d805df9a4f2e27c5cdbefed89/5yearpanel.dta"
)
DEMOCRACY_SHA256 = "8b93e6d1b78893396507c1bc18b5671f9f6bbd7705dfeed399f3fc0e3aed7971"
DEMOCRACY_FALLBACK_URL = (
    "https://raw.githubusercontent.com/cran/pder/498bba1227ac15add830996f5cf80498b63a052d/"
    "data/DemocracyIncome.rda"
)
STAR_URL = (
    "https://raw.githubusercontent.com/cran/mlmRev/c8aa7c705e1fb8ad5d009e8891ba15b3dd96130b/data/star.rda"
)
STAR_SHA256 = "083db6feef92bffa57fa1e9f9d41dbb1afe4af23ce2c015865188d7ed96101b1"
PRICE_ARCHIVE_URL = (
    "https://raw.githubusercontent.com/CarlosGBerreteaga/trading-ai/5d39eb6b3099be9a38ece580489a912c436a555e"
)


class DataSet(Section):
    source: Literal["auto", "file", "download", "stand-in"] = Field(
        "auto",
        description="Force one source. `auto` takes a file, else a download, else (offline) a stand-in.",
    )
    file: str | None = Field(None, description="A file to read in place of the one in LATENTECON_DATA.")


Address = Annotated[str, Field(pattern="^https?://", description="Where to download the file from.")]
Checksum = Annotated[str, Field(pattern="^[0-9a-f]{64}$", description="What the download must hash to.")]


class PinnedFile(DataSet):
    url: Address
    sha256: Checksum


class Star(PinnedFile):
    url: Address = STAR_URL
    sha256: Checksum = STAR_SHA256


class Democracy(PinnedFile):
    url: Address = DEMOCRACY_URL
    sha256: Checksum = DEMOCRACY_SHA256
    fallback_url: str | None = Field(
        DEMOCRACY_FALLBACK_URL,
        pattern="^https?://",
        description="The R package pder's copy, tried when `url` fails and `sha256` is the default.",
    )


class Prices(DataSet):
    source: Literal["auto", "file", "archive", "download", "stand-in"] = Field(  # type: ignore[assignment]
        "auto",
        description="Force one source. `auto` takes a file, else Yahoo (`download`), else (offline) a "
        "stand-in. `archive` downloads the fixed copy of all 98 firms that is behind our findings.",
    )
    archive_url: str = Field(
        PRICE_ARCHIVE_URL,
        pattern="^https?://",
        description="The address under which the archive's paths, such as `data/JPM.csv`, lie.",
    )
    attempts: int = Field(4, ge=1, le=10, description="Tries for each ticker before the download gives up.")
    wait_seconds: float = Field(
        5.0, ge=0, le=600, description="Pause after a failed try; it doubles each time."
    )
    mirror: str | None = Field(
        None, pattern="^https?://", description="A host that serves Yahoo's chart API, to ask in its place."
    )


class Data(Section):
    downloads: str = Field(
        "data/downloads", min_length=1, description="Folder that keeps what was downloaded."
    )
    democracy: Democracy = Field(default_factory=Democracy, description="The income and democracy panel.")
    prices: Prices = Field(default_factory=Prices, description="Daily prices of the 98 financial firms.")
    star: Star = Field(default_factory=Star, description="Project STAR, which only `extensions` needs.")


class Config(Section):
    seed: int = Field(2026, ge=0, description="Master seed of every random stream.")
    replications: int = Field(
        PAPERS_REPLICATIONS, ge=2, description="Replications of each design. Below 500 nothing is scored."
    )
    evidence_replications: int = Field(
        50, ge=2, description="Replications behind the evidence for each discrepancy and calibrated setting."
    )
    extension_replications: int = Field(
        500, ge=2, description="Replications for the target `extensions`; its costly designs take a share."
    )
    batch_size: int = Field(250, ge=1, description="Replications in one job. It changes no result.")
    results: str = Field("results", description="Folder for everything that is generated.")
    data: Data = Field(default_factory=Data, description="Where the data sets come from.")
    network_eb: NetworkEBConfig = Field(
        default_factory=NetworkEBConfig, description="Xu: empirical Bayes for regression on a network."
    )
    mmnar: MMNARConfig = Field(
        default_factory=MMNARConfig, description="Wang and Xu: mixed memberships in a network autoregression."
    )
    post_eb: PostEBConfig = Field(
        default_factory=PostEBConfig,
        description="Chang, Chen, Huang and Liao: post empirical Bayes regression.",
    )

    @field_validator("results")
    @classmethod
    def _is_a_folder_name(cls, folder: str) -> str:
        if not folder.strip("/. ") or set("{}") & set(folder):
            raise ValueError("must name a folder of its own, without braces")
        return folder.rstrip("/")

    @property
    def counts(self) -> Counts:
        return Counts(self.replications, self.evidence_replications, self.extension_replications)


def validate_config(raw: Mapping[str, Any]) -> Config:
    """Convert what Snakemake read (nested `--config` values arrive as text), or say what is wrong with it."""
    try:
        return Config.model_validate(raw)
    except ValidationError as error:
        problems = "\n".join(f"  {_explain(problem)}" for problem in error.errors())
        raise InputError(f"The config is not valid:\n{problems}\nconfig/README.md lists every key.") from None


def _explain(problem: Mapping[str, Any]) -> str:
    key = ".".join(map(str, problem["loc"]))
    if problem["type"] == "extra_forbidden":
        return f"{key}: unknown key. The nearest valid key is {_nearest_key(problem['loc'])}."
    given = "" if isinstance(problem["input"], Mapping) else f" (it is {problem['input']!r})"
    return f"{key}: {problem['msg'].removeprefix('Value error, ')}{given}."


def _nearest_key(location: tuple[str | int, ...]) -> str:
    *parents, name = (str(part) for part in location if not isinstance(part, int))

    def likeness(key: list[str]) -> float:
        # A sibling wins a tie, but a key that is only in the wrong section is found too.
        return difflib.SequenceMatcher(None, name.lower(), key[-1]).ratio() + 0.2 * (key[:-1] == parents)

    return ".".join(max(_all_keys(Config), key=likeness))


def _all_keys(annotation: Any) -> list[list[str]]:
    if not (isinstance(annotation, type) and issubclass(annotation, BaseModel)):
        return [key for inner in get_args(annotation) for key in _all_keys(inner)]
    return [
        [name, *rest]
        for name, field in annotation.model_fields.items()
        for rest in [[], *_all_keys(field.annotation)]
    ]
