"""The Monte Carlo experiments of `network_eb`."""

from typing import Any

from latentecon.replication.network_eb.config import Clustering, Config, Simulation
from latentecon.replication.simulation.plan import Counts, Design, share

READINGS: dict[str, dict[str, Any]] = {
    "As used": {},
    "Undirected links": {"directed": False},
    "0.01 as a standard deviation": {"spread_is": "sd"},
    "Eq. 10 as printed": {"posterior": "as_printed"},
}

# The function, in this package, that makes one replication of each experiment.
REPLICATE = {
    "clustering": "clustering.replicate",
    "effects": "effects.replicate",
    "readings": "readings.replicate",
    "full_size": "clustering.replicate_each",
    "rival": "rival.replicate",
    "extension_rival": "rival.replicate",
    "extension_slopes": "extensions.slopes.replicate",
    "extension_intervals": "extensions.intervals.replicate",
    "extension_density": "extensions.density.replicate",
    "extension_merging": "extensions.merging.replicate",
    "extension_theory": "theory.replicate",
}

RIVAL_SDS = [0.1, 0.15, 0.2, 0.3, 0.5, 1.0]
THEORY_SIZE, THEORY_DEGREES, THEORY_PRIOR_SDS = 300, (8, 16, 32, 64), (0.1, 2.0)


def experiments(config: Config, counts: Counts) -> dict[str, list[Design]]:
    # Evidence and extensions are about the paper's designs, so the config does not reach them.
    papers = Simulation().model_dump()
    readings = {
        "effects": {label: papers | changes for label, changes in READINGS.items()},
        "clustering": block_models(Clustering())[-1] | {"group_sizes": [15, 30, 50, 100]},
    }
    full_size = block_models(Clustering(group_size=papers["group_size"]))
    small = papers | {"group_size": 300}
    return {
        "clustering": [
            Design("p{within}_{between}".format(**design), counts.replications, design)
            for design in block_models(config.clustering)
        ],
        "effects": [Design("paper", counts.replications, config.simulation.model_dump())],
        "readings": [Design("all", share(counts.evidence, 0.6), readings)],
        "full_size": [Design("all", share(counts.evidence, 0.06), {"designs": full_size})],
        "rival": [Design("all", share(counts.evidence, 0.16), papers | {"prior_sds": [0.3]})],
        "extension_rival": [Design("all", share(counts.extensions, 0.1), papers | {"prior_sds": RIVAL_SDS})],
        "extension_slopes": [
            Design(f"loading{loading}", counts.extensions, papers | {"loading": loading})
            for loading in (0.0, 1.0)
        ],
        "extension_intervals": [
            Design(name, counts.extensions, papers | {"noise_is_known": name == "known"})
            for name in ("known", "estimated")
        ],
        "extension_density": [
            Design("all", max(2, counts.extensions // 10), small | {"degrees": [1, 2, 4, 8, 16, 32, 64, 128]})
        ],
        "extension_theory": [
            Design(
                "all",
                share(counts.extensions, 0.2),
                {"networks": theory_networks(), "prior_sds": THEORY_PRIOR_SDS},
            )
        ],
        "extension_merging": [
            Design("all", max(2, counts.extensions // 10), {"n_groups": 30, "group_sizes": [10, 20, 40]})
        ],
    }


def theory_networks() -> dict[str, dict[str, Any]]:
    """Table 2's blocks by density and by size, and networks without blocks."""
    papers = Simulation()
    contrasts = {"Blocks": papers.between / papers.within, "No blocks": 1.0}
    networks = [("Blocks", THEORY_SIZE, degree) for degree in THEORY_DEGREES]
    networks += [
        ("Blocks", 150, 16),
        ("Blocks", 600, 16),
        ("No blocks", THEORY_SIZE, 8),
        ("No blocks", THEORY_SIZE, 64),
    ]
    return {
        f"{kind}, N = {n}, degree {degree}": {
            "n_nodes": n,
            "degree": degree,
            "between_over_within": contrasts[kind],
        }
        for kind, n, degree in networks
    }


def block_models(clustering: Clustering) -> list[dict[str, Any]]:
    return [
        {"group_size": clustering.group_size, "within": within, "between": between}
        for within, between in clustering.probabilities
    ]
