"""The Monte Carlo experiments of `mmnar`."""

from typing import Any

from latentecon.replication.mmnar.config import N_GROUPS, Config, Estimator, Simulation
from latentecon.replication.simulation.plan import Counts, Design, share

# Each changes one thing about a design with N = 120, K = 3, N0 = 60 and B = 0.5/0.01.
OTHER_DESIGNS: dict[str, dict[str, Any]] = {
    "K = 2": {"n_groups": 2},
    "K = 4": {"n_groups": 4},
    "K = 5": {"n_groups": 5},
    "N = 60": {"n_units": 60, "n_pure": 30},
    "N = 200": {"n_units": 200, "n_pure": 100},
    "Dirichlet(0.2)": {"n_pure": 0, "dirichlet": 0.2},
    "Dirichlet(0.5)": {"n_pure": 0, "dirichlet": 0.5},
    "Dirichlet(1), N0 = 30": {"n_pure": 30, "dirichlet": 1.0},
    "Unequal activity": {"activity": (0.4, 1.0)},
    "No groups": {"within": 0.2, "between": 0.2},
}

# The function, in this package, that makes one replication of each experiment.
REPLICATE = {
    "recovery": "recovery.replicate",
    "readings": "readings.replicate",
    "extension_recipes": "extensions.recipes.replicate",
    "extension_designs": "extensions.recipes.replicate",
    "extension_intervals": "extensions.intervals.replicate",
    "extension_theory": "theory.replicate",
}


def experiments(config: Config, counts: Counts) -> dict[str, list[Design]]:
    # Evidence and extensions are about the paper's designs, so the config does not reach them.
    papers = grid(Simulation(), Estimator())
    readings = {"designs": papers, "figure2": heatmap_designs(Simulation())["figure2"]}

    return {
        "recovery": _named(grid(config.simulation, config.estimator), counts.replications),
        "readings": [Design("all", share(counts.evidence, 0.4), readings)],
        "extension_recipes": _named(papers, share(counts.extensions, 0.4)),
        "extension_designs": [
            Design(
                "".join(filter(str.isalnum, label)),
                share(counts.extensions, 0.2),
                process(Simulation(), 60, 0.5, 0.01)
                | {"periods": [1000, 3000, 5000], "label": label}
                | changes,
            )
            for label, changes in OTHER_DESIGNS.items()
        ],
        "extension_theory": [Design("all", share(counts.extensions, 0.2), {"designs": theory_designs()})],
        "extension_intervals": _named(
            [
                process(Simulation(), n_pure, within, 0.01) | {"periods": [n_periods], "n_bootstrap": 60}
                for n_pure, within, n_periods in ((30, 0.25, 1000), (80, 0.5, 5000))
            ],
            share(counts.extensions, 0.08),
        ),
    }


def process(simulation: Simulation, n_pure: int, within: float, between: float) -> dict[str, Any]:
    """The settings of one data-generating process."""
    return {
        **simulation.model_dump(include={"n_units", "periods", "link_weights", "activity", "burn_in"}),
        "persistence": simulation.persistence if simulation.scaling == "degree" else None,
        "n_groups": N_GROUPS,
        "n_pure": n_pure,
        "within": within,
        "between": between,
    }


def grid(simulation: Simulation, estimator: Estimator) -> list[dict[str, Any]]:
    return [
        process(simulation, n_pure, within, between) | estimator.model_dump()
        for n_pure in simulation.pure_nodes
        for within, between in simulation.interactions
    ]


def theory_designs() -> list[dict[str, Any]]:
    """N doubles and T quadruples, so that N / T falls. Each path is also cut at a quarter of its length."""
    return [
        process(Simulation(), 2 * n_units // 3, 0.25, 0.01)
        | Estimator().model_dump()
        | {"n_units": n_units, "periods": [n_periods // 4, n_periods]}
        for n_units, n_periods in ((60, 1000), (120, 4000), (240, 16_000))
    ]


def heatmap_designs(simulation: Simulation) -> dict[str, list[dict[str, Any]]]:
    """The paper gives only the outer shares of pure nodes in Figure 2, and the values of T in Figure 3."""
    n_units = simulation.n_units
    return {
        "figure2": [
            process(simulation, sixths * n_units // 6, 0.5, 0.01) | {"periods": [5000]}
            for sixths in (5, 4, 3)
        ],
        "figure3": [
            process(simulation, 2 * n_units // 3, *pair) | {"periods": [2000, 5000]}
            for pair in ((0.25, 0.05), (0.25, 0.01), (0.5, 0.01))
        ],
    }


def _named(designs: list[dict[str, Any]], replications: int) -> list[Design]:
    return [
        Design("pure{n_pure}_b{within}_{between}".format(**design), replications, design)
        for design in designs
    ]
