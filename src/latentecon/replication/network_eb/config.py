"""The `network_eb` section of the config."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from latentecon.replication.simulation.plan import Section

Probability = Annotated[float, Field(ge=0, le=1)]


class Clustering(Section):
    group_size: int = Field(100, ge=5, le=1000, description="Nodes in each of three groups (calibrated).")
    probabilities: list[tuple[Annotated[float, Field(gt=0, le=1)], Probability]] = Field(
        [(1.0, 0.0), (0.5, 0.01), (0.2, 0.05)],
        min_length=1,
        description="Pairs of link probabilities within and between groups.",
    )

    @model_validator(mode="after")
    def _has_no_repeats(self) -> Self:
        if len(set(self.probabilities)) < len(self.probabilities):
            raise ValueError("probabilities must not repeat an entry")
        return self


class Simulation(Section):
    group_size: int = Field(1000, ge=20, le=10_000, description="Nodes in each of three groups.")
    group_means: tuple[float, float, float] = Field(
        (1.0, 0.5, 0.0), description="Mean effect of each group, in falling order (the paper's mu)."
    )
    spread: float = Field(
        0.01, gt=0, description="Spread of the effects within a group (the paper's sigma_g)."
    )
    spread_is: Literal["variance", "sd"] = Field(
        "variance",
        description="Whether `spread` is a `variance` (calibrated) or a standard deviation. The paper "
        "calls it both.",
    )
    within: float = Field(0.05, gt=0, le=1, description="Link probability within a group.")
    between: float = Field(0.001, ge=0, le=1, description="Link probability between groups.")
    directed: bool = Field(
        True, description="Whether i can influence j without j influencing i (calibrated)."
    )
    slope: float = Field(0.3, description="Coefficient of the covariate (the paper's beta).")
    posterior: Literal["corrected", "as_printed"] = Field(
        "corrected",
        description="The formula for the effects (eq. 10). `as_printed` keeps two misprints: a product of "
        "matrices in the wrong order, and the covariate left in the outcome.",
    )

    @model_validator(mode="after")
    def _means_fall(self) -> Self:
        if list(self.group_means) != sorted(set(self.group_means), reverse=True):
            raise ValueError("group_means must be distinct and in falling order")
        return self


class Application(Section):
    slopes: (
        Literal["log_of_log", "pooled", "intercept", "year", "country", "two_way"] | tuple[float, float]
    ) = Field(
        "log_of_log",
        description="How the slopes on lagged democracy and income are fitted: `pooled` without intercept, "
        "the same with the log of log income (`log_of_log`, calibrated), with an `intercept`, or with "
        "`year`, `country` or `two_way` effects. Or the two slopes themselves.",
    )
    noise_variance: float | None = Field(
        None,
        ge=1e-6,
        description="A number fits Table 4 by the paper's likelihood with that noise variance; the paper "
        "assumes 1. `null` gives our reconstruction (calibrated), which is not that likelihood.",
    )
    hub_links: Literal["outward", "inward", "both"] = Field(
        "outward", description="Whether the US and the UK influence their partners, the reverse, or both."
    )


class Config(Section):
    clustering: Clustering = Field(default_factory=Clustering, description="Table 1 and Figure 3.")
    simulation: Simulation = Field(default_factory=Simulation, description="Table 2 and Figure 4.")
    loss: Literal["rmse", "as_printed"] = Field(
        "rmse",
        description="The loss that is compared with Table 2: the `rmse` (calibrated), or the formula "
        "`as_printed`, which is a mean absolute error.",
    )
    application: Application = Field(default_factory=Application, description="Tables 3 and 4.")
