"""One replication of the evidence for how Section 3 was read: every design under every reading."""

import numpy as np

from latentecon.mmnar import paper, problem
from latentecon.mmnar.autoregression.var import spectral_radius
from latentecon.replication.mmnar import recovery
from latentecon.replication.mmnar.cells import PERSISTENCE_ROW, PERSISTENCES, SEARCHES, cell_name, row_name
from latentecon.replication.mmnar.designs import Settings, draw_network, estimates


def replicate(settings: Settings, rng: np.random.Generator) -> dict[str, float]:
    """Columns are named "what|where". The last are for Figure 2, by its number of pure nodes."""
    row: dict[str, float] = {}
    for design in settings["designs"]:
        name = row_name(design)
        truth, phi = draw_network(design, rng)
        row[f"radius as printed|{name}"] = spectral_radius(
            draw_network(design | {"persistence": None}, rng)[1]
        )
        row[f"radius as used|{name}"] = spectral_radius(phi)
        row[f"guess|{name}"] = recovery.loss_of_guessing(truth)
        for n_periods, estimate in estimates(design, phi, rng):
            for label, search in SEARCHES.items():
                steps = problem.Settings(truth.shape[1], search[0], search[1], seed=rng)
                found = paper.memberships(estimate, steps).memberships
                row[f"{label}|{cell_name(design, n_periods)}"] = recovery.loss(found, truth)
        for persistence in PERSISTENCES if name == PERSISTENCE_ROW else ():
            losses = recovery.replicate(design | {"persistence": persistence}, rng)
            for n_periods in design["periods"]:
                row[f"persistence {persistence}|{cell_name(design, n_periods)}"] = losses[f"loss_{n_periods}"]
    for design in settings["figure2"]:
        truth, phi = draw_network(design, rng)
        ((_, estimate),) = estimates(design, phi, rng)
        row[f"error of Phi|{design['n_pure']}"] = float(np.linalg.norm(estimate - phi))
        row[f"size of Phi|{design['n_pure']}"] = float(np.linalg.norm(phi))
        row[f"blocks|{design['n_pure']}"] = np.corrcoef(estimate.ravel(), (truth @ truth.T).ravel())[0, 1]
        found = paper.memberships(estimate, problem.Settings(truth.shape[1], seed=rng)).memberships
        row[f"loss in Figure 2|{design['n_pure']}"] = recovery.loss(found, truth)
    return row
