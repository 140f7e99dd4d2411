"""The Monte Carlo experiments of `post_eb`."""

from typing import Any

from latentecon.replication.post_eb.config import Config, LogitModel, LogModel, Nonparametric
from latentecon.replication.simulation.plan import Counts, Design, share

# The settings that belong to one prior alone.
SHAPES = {"Bimodal": {"bimodal_mode", "bimodal_sd"}, "Skewed": set(), "Uniform": {"uniform_limit"}}

# The function, in this package, that makes one replication of each experiment.
REPLICATE = {
    "log": "parametric.replicate_log",
    "logit": "parametric.replicate_logit",
    "nonparametric": "nonparametric.replicate",
    "readings": "readings.replicate",
    "linear": "linear.replicate",
    "narrow": "nonparametric.replicate",
    "family": "choices.replicate_log",
    "noise": "choices.replicate_logit",
    "extension_parametric": "extensions.coverage.replicate_parametric",
    "extension_bootstrap": "extensions.coverage.replicate_bootstrap",
    "extension_joint": "extensions.estimators.replicate_joint",
    "extension_estimators": "extensions.estimators.replicate_linear",
    "extension_theory": "theory.replicate",
}


def experiments(config: Config, counts: Counts) -> dict[str, list[Design]]:
    sizes = {"sizes": config.sizes}
    # Evidence and extensions are about the paper's designs, so the config does not reach them.
    papers = prior_designs(Nonparametric())
    log, logit = LogModel().model_dump(), LogitModel().model_dump()
    readings = {"candidates": _candidates(papers), "log": log, "n": 1000}
    linear = papers["Uniform"] | {"beta": (1.0, 5.0), "sizes": [500, 2000, 8000]}
    narrow = papers["Skewed"] | {"prior": "Narrow", "sizes": [500], "fitted_priors": ["npmle"]}
    normal = papers["Skewed"] | {"prior": "Normal", "prior_sd": 1.5}
    parametric = {
        "Log": log | {"model": "log"},
        "Logit": logit | {"model": "logit"},
        "Linear": normal | {"model": "polynomial", "beta": (1.0, 5.0)},
        "Quadratic": normal | {"model": "polynomial"},
    }
    parametric |= {f"{label}, unequal m": design | {"unequal": True} for label, design in parametric.items()}
    shocked = {"Uniform, skewed unit shocks": papers["Uniform"] | {"shock_sd": 1.0}}
    return {
        "log": [Design("paper", counts.replications, config.log.model_dump() | sizes)],
        "logit": [Design("paper", counts.replications, config.logit.model_dump() | sizes)],
        "nonparametric": _named(prior_designs(config.nonparametric), counts.replications, **sizes),
        "readings": [Design("all", 2 * counts.evidence, readings)],
        "linear": [Design("all", counts.replications, linear)],
        "narrow": [Design("all", 5 * counts.evidence, narrow)],
        "family": [Design("all", 2 * counts.evidence, log | {"sizes": [500, 2000]})],
        "noise": [
            Design("all", share(counts.evidence, 0.4), logit | {"n": 2000, "noise_sds": [0.5, 1, 2, 3]})
        ],
        "extension_parametric": _named(parametric, 2 * counts.extensions, n=1000),
        "extension_bootstrap": _named(
            {name: papers[name] for name in ("Bimodal", "Uniform")}, counts.extensions, n=1000, n_draws=200
        ),
        "extension_theory": [
            Design(
                "all",
                share(counts.extensions, 0.25),
                {"designs": {"Log": log} | papers, "sizes": [500, 2000, 8000]},
            )
        ],
        "extension_joint": _named(papers | shocked, share(counts.extensions, 0.4), n=1000),
        "extension_estimators": _named(
            {label: parametric[label] for label in ("Linear", "Linear, unequal m")}, counts.extensions, n=1000
        ),
    }


def prior_designs(section: Nonparametric) -> dict[str, dict[str, Any]]:
    every = set().union(*SHAPES.values())
    return {name: section.model_dump(exclude=every - own) | {"prior": name} for name, own in SHAPES.items()}


def _candidates(papers: dict[str, dict[str, Any]]) -> dict[str, dict[str, Any]]:
    uniform, bimodal = papers["Uniform"], papers["Bimodal"]
    return {
        **{f"Uniform on ±{limit:g}": uniform | {"uniform_limit": limit} for limit in (1.0, 2.0, 3.0)},
        "Uniform on ±2, X as printed": uniform | {"measurement_mean": "zero"},
        **{f"Bimodal at ±{mode:g}": bimodal | {"bimodal_mode": mode} for mode in (1.0, 1.5, 2.0)},
    }


def _named(designs: dict[str, dict[str, Any]], replications: int, **shared: Any) -> list[Design]:
    return [
        Design(
            label.lower().replace(",", "").replace(" ", "_"), replications, design | shared | {"label": label}
        )
        for label, design in designs.items()
    ]
