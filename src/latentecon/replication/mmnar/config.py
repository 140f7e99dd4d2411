"""The `mmnar` section of the config."""

from datetime import date
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from latentecon.replication.simulation.plan import Section

N_GROUPS = 3

Probability = Annotated[float, Field(ge=0, le=1)]
Positive = Annotated[float, Field(gt=0)]


class Simulation(Section):
    n_units: int = Field(120, ge=12, le=1000, description="Number of series (the paper's N).")
    pure_nodes: list[Annotated[int, Field(ge=N_GROUPS)]] = Field(
        [30, 50, 80],
        min_length=1,
        description="Numbers of units that belong to one group alone (the paper's N0).",
    )
    interactions: list[tuple[Annotated[float, Field(gt=0, le=1)], Probability]] = Field(
        [(0.25, 0.01), (0.5, 0.01), (0.25, 0.05)],
        min_length=1,
        description="Pairs of the probabilities of a link within a group and between groups (the paper's B).",
    )
    periods: list[Annotated[int, Field(le=100_000)]] = Field(
        [1000, 2000, 3000, 4000, 5000],
        min_length=1,
        description="Lengths of the panel (the paper's T), in increasing order.",
    )
    link_weights: tuple[Positive, Positive] = Field((0.3, 1.0), description="Range of a link's weight.")
    activity: tuple[Positive, Probability] = Field(
        (0.9, 1.0), description="Range of the units' propensities to link (the paper's theta)."
    )
    scaling: Literal["degree", "none"] = Field(
        "degree",
        description="`degree` (calibrated) divides the drawn network by its degrees, as Guðmundsson and "
        "Brownlees do. `none` is as printed, and explodes.",
    )
    persistence: float = Field(0.5, gt=0, lt=1, description="Multiplies the scaled network (calibrated).")
    burn_in: int = Field(100, ge=0, le=100_000, description="Periods discarded at the start of a path.")

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        if max(self.pure_nodes) > self.n_units:
            raise ValueError("pure_nodes cannot exceed n_units")
        if self.periods != sorted(set(self.periods)) or self.periods[0] < self.n_units + 3:
            raise ValueError("periods must increase, and start at n_units + 3 or more")
        if any(len(set(values)) < len(values) for values in (self.pure_nodes, self.interactions)):
            raise ValueError("pure_nodes and interactions must not repeat an entry")
        if any(low > high for low, high in (self.link_weights, self.activity)):
            raise ValueError("link_weights and activity must each give the lower end first")
        return self


class Estimator(Section):
    vertex_search: Literal["sketched", "successive"] = Field(
        "sketched",
        description="How step 5 finds the corners. The paper names both; `sketched` is calibrated.",
    )
    n_centers: Annotated[int, Field(ge=N_GROUPS, le=12)] | Literal["auto"] = Field(
        6,
        description="Number of k-means centres among which the sketched search seeks the corners "
        "(calibrated), or `auto` to choose it in each fit.",
    )


class Application(Section):
    start: date = Field(date(2013, 1, 3), description="First day of the sample.")
    end: date = Field(date(2024, 12, 31), description="Where the sample ends.")
    include_end: bool = Field(
        False, description="`true` is as printed; `false` (calibrated) gives the printed 3,018 days."
    )
    prices: Literal["log", "level"] = Field(
        "log",
        description="A day's range (eq. 4.1) in `log` prices (calibrated), or in price `level`s as printed.",
    )
    flat_bars: Literal["carry", "drop", "floor"] = Field(
        "carry",
        description="Where high = low: `carry` the last volatility forward, `drop` the day, or `floor` the "
        "range.",
    )

    @model_validator(mode="after")
    def _is_long_enough(self) -> Self:
        if (self.end - self.start).days < 365:
            raise ValueError("end must be at least a year after start")
        return self


class Config(Section):
    simulation: Simulation = Field(default_factory=Simulation, description="The designs of Table 1.")
    estimator: Estimator = Field(default_factory=Estimator, description="Algorithm 1, for both tables.")
    loss: Literal["per_group", "as_printed"] = Field(
        "per_group",
        description="The loss that is compared with Table 1: divided by the number of groups (calibrated), "
        "or `as_printed`.",
    )
    application: Application = Field(default_factory=Application, description="The sample of Table 2.")
