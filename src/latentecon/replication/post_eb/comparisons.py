"""Our number for every number that Chang, Chen, Huang and Liao print."""

from collections.abc import Iterator
from itertools import product

import pandas as pd

from latentecon.replication.post_eb.errors import by_prior, cell_name, n_collinear, squared_error
from latentecon.replication.post_eb.true_priors import Settings, described
from latentecon.replication.scoring.comparisons import Comparison, is_stated, simulated
from latentecon.replication.simulation.summaries import column, median

# What the paper states. The other settings are readings of what it leaves open, and stay checked.
STATED_DESIGN = {"m": 15, "beta": [1.0, 5.0, 2.0], "control_slope": 1.2, "noise_sd": 3.0, "error_sd": 2.0}


def nonparametric_comparisons(
    rows: pd.DataFrame, sizes: list[int], settings: Settings
) -> Iterator[Comparison]:
    for (prior, own), k, n in product(by_prior(rows).items(), range(3), sizes):
        estimate = squared_error(own, k, n)
        note = f"The paper does not define this prior. {described(settings | {'prior': prior})}"
        note += " We chose it by comparing candidates with this table." * (prior != "Skewed")
        if collinear := n_collinear(own, n):
            medians = (median(column(own, f"npmle beta{j} {n}") ** 2).value for j in range(3))
            note += (
                f" At this n the medians for β₀, β₁ and β₂ are {', '.join(f'{m:.2f}' for m in medians)}. "
                f"Nearly collinear fits, which are kept and can dominate a mean: {collinear}."
            )
        recovered = prior != "Skewed"
        yield simulated(
            "table_nonparametric",
            cell_name(k, prior, n),
            estimate,
            note,
            calibrated=recovered,
            comparable=recovered,
            paper_settings=is_stated(settings, STATED_DESIGN),
            result=f"Section 5.2: errors under {'Uniform and Bimodal' if recovered else 'Skewed'}",
            reading="The paper neither defines the priors nor labels the entries. We chose the priors, and "
            "read the entries as mean squared errors.",
            cause=""
            if recovered
            else "The paper does not define this prior, and none that we tried gives its column.",
        )
