"""One replication of Section 5.2: the NPMLE, and a normal prior that is wrong."""

import numpy as np

from latentecon.post_eb.checks.diagnostics import retained_variation
from latentecon.post_eb.paper import Estimator
from latentecon.post_eb.thresholds import NEARLY_COLLINEAR
from latentecon.replication.post_eb.designs import draw_polynomial, in_papers_order, polynomial_stages
from latentecon.replication.post_eb.true_priors import Settings


def replicate(design: Settings, rng: np.random.Generator) -> dict[str, float]:
    """Columns are named "prior betaK n" and hold errors. A nearly collinear fit is marked, and kept."""
    row: dict[str, float] = {}
    for n in design["sizes"]:
        stages = polynomial_stages(design, draw_polynomial(design, n, rng))
        for prior in design.get("fitted_priors", ("npmle", "normal")):
            estimator = Estimator(*stages, prior, grid_size=design["grid_size"], solver=design["solver"])
            estimate = estimator.fit()
            errors = in_papers_order(estimate.params, design) - design["beta"]
            row |= {f"{prior} beta{k} {n}": error for k, error in enumerate(errors)}
            if prior == "npmle":
                row[f"collinear {n}"] = retained_variation(estimator, estimate) < NEARLY_COLLINEAR
                row[f"unconverged {n}"] = not estimate.first.prior.converged
    return row
