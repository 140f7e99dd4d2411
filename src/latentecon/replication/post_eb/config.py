"""The `post_eb` section of the config."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from latentecon.replication.simulation.plan import Section

Positive = Annotated[float, Field(gt=0)]


class LogModel(Section):
    prior: tuple[Positive, Positive] = Field(
        (2.0, 7.0),
        description="Shapes of the beta distribution of the success probabilities (the paper's a and b).",
    )
    trials: int = Field(10, ge=2, le=10_000, description="Binomial trials of each unit (the paper's m).")
    beta: tuple[float, float] = Field((1.0, 5.0), description="The intercept and the slope on log theta.")
    error_sd: Positive = Field(
        1.5, description="Standard deviation of the outcome's error (the paper's eta)."
    )


class LogitModel(Section):
    prior_sd: Positive = Field(
        4.0, description="Standard deviation of the units' effects (the paper's tau). Their mean is 0."
    )
    m: int = Field(10, ge=2, le=1000, description="Measurements of each unit.")
    beta: tuple[float, float] = Field((-2.0, 2.4), description="The intercept and the slope.")
    noise_sd: Positive = Field(
        2.0,
        description="Standard deviation of a measurement's noise (sigma). The paper does not give it.",
    )


class Nonparametric(Section):
    uniform_limit: Positive = Field(2.0, description="Uniform lies between minus and plus this (calibrated).")
    bimodal_mode: Positive = Field(
        1.5, description="Bimodal has its modes at minus and plus this (calibrated)."
    )
    bimodal_sd: Positive = Field(0.5, description="The standard deviation about each mode (calibrated).")
    m: int = Field(15, ge=2, le=1000, description="Measurements of each unit.")
    beta: tuple[float, float, float] = Field(
        (1.0, 5.0, 2.0), description="The coefficients of 1, theta, theta^2."
    )
    control_slope: float = Field(
        1.2, description="The coefficient of the control variable (the paper's alpha)."
    )
    noise_sd: Positive = Field(
        3.0, description="Standard deviation of a measurement's noise (the paper's sigma)."
    )
    error_sd: Positive = Field(
        2.0, description="Standard deviation of the outcome's error (the paper's eta)."
    )
    measurement_mean: Literal["theta", "zero"] = Field(
        "theta", description="`zero` is as printed, and leaves the measurements with no information."
    )
    grid_size: int = Field(
        300,
        ge=10,
        le=5000,
        description="Points of the grid on which the nonparametric prior (NPMLE) is fitted.",
    )
    solver: Literal["newton", "transport"] = Field(
        "newton", description="`transport` is Algorithm 1 with its sign corrected: the same optimum, slowly."
    )


class Config(Section):
    sizes: list[Annotated[int, Field(ge=50, le=100_000)]] = Field(
        [500, 1000, 2000], min_length=1, description="Numbers of units (the paper's n), in increasing order."
    )
    log: LogModel = Field(default_factory=LogModel, description="The log model of Section 5.1.1.")
    logit: LogitModel = Field(default_factory=LogitModel, description="The logit model of Section 5.1.2.")
    nonparametric: Nonparametric = Field(
        default_factory=Nonparametric, description="The quadratic model of Section 5.2."
    )

    @model_validator(mode="after")
    def _sizes_increase(self) -> Self:
        if self.sizes != sorted(set(self.sizes)):
            raise ValueError("sizes must increase")
        return self
