"""`network_eb`: one replication against the dense likelihood, many components, and a million nodes."""

import warnings
from collections.abc import Iterator

import numpy as np
import sklearn.cluster  # noqa: F401  (or the first fit that is timed would import it)
from scipy import sparse

from benchmarks.harness import (
    Extrapolation,
    Floor,
    Race,
    Result,
    Scale,
    flops_per_second,
    in_fresh_process,
    timed,
)
from latentecon.network_eb import NetworkEB, simulate_network_data
from latentecon.network_eb.graphs import exposure_matrix
from latentecon.replication.network_eb import effects
from latentecon.replication.network_eb.config import Simulation
from latentecon.replication.network_eb.designs import draw_sample
from latentecon.replication.simulation.plan import PAPERS_REPLICATIONS
from tests.oracles import dense_network as dense

DESIGN = Simulation().model_dump()
SIZES = {"paper": (10_000, 100_000, 1_000_000), "recommended": (10_000, 100_000)}


def measure() -> Iterator[Result]:
    race = _race()
    yield race
    yield Extrapolation("network_eb", PAPERS_REPLICATIONS * race.baseline_seconds, "500 dense fits")
    for recipe, sizes in SIZES.items():
        times: list[float] = []
        for n_nodes in sizes:
            (seconds, check), megabytes = in_fresh_process(_large_fit, n_nodes, recipe)
            check += f"; {seconds / times[-1]:.1f} times the row above" if times else ""
            times.append(seconds)
            work = f"NetworkEB, {recipe} recipe, mean degree 20"
            yield Scale(work, f"{n_nodes:,} nodes", seconds, megabytes, check)
        (seconds, check), megabytes = in_fresh_process(_many_components, recipe)
        yield Scale(f"NetworkEB, {recipe} recipe", "600 components of 12 nodes", seconds, megabytes, check)
    yield _floor()


def _race() -> Race:
    """Ours is timed with its simulation, clustering and least squares; the baseline is spared them."""
    seconds, _ = timed(lambda: effects.replicate(DESIGN, np.random.default_rng(0)), repeats=9)
    rng = np.random.default_rng(0)
    sample = draw_sample(DESIGN, rng)
    groups = effects.estimated_groups(sample, rng)
    ours = NetworkEB(*sample[:3]).fit(
        groups=groups, noise_variance=1.0, slopes="two-step", seed=rng, checks=False
    )

    def baseline() -> np.ndarray:
        s, none = dense.exposure(sample.adjacency.toarray()), sample.covariates[:, :0]
        residuals = sample.outcome - sample.covariates @ np.linalg.lstsq(sample.covariates, sample.outcome)[0]
        variances, noise = dense.maximise(residuals, s, groups, none, 1.0, start=0.05)
        means = dense.profile(residuals, s, groups, none, variances, noise)[1]
        return dense.posterior(residuals, s, means[groups], np.maximum(variances, 1e-10)[groups], noise)[0]

    baseline_seconds, theirs = timed(baseline)
    gap = float(np.abs(ours.effects - theirs).max())
    return Race(
        "One network_eb replication, N = 3,000",
        "dense likelihood, L-BFGS-B",
        seconds,
        baseline_seconds,
        f"effects within {gap:.1g}",
        gap <= 0.005,
    )


def _large_fit(n_nodes: int, recipe: str) -> tuple[float, str]:
    """Clustering, the prior with the noise variance estimated, and the posterior means."""
    size, means = n_nodes // 4, [3.0, 2.0, 1.0, 0.0]
    sample = simulate_network_data([size] * 4, means, 0.25, within=18.5 / size, between=0.5 / size)
    seconds, fit = timed(lambda: NetworkEB(*sample[:3]).fit(4, recipe=recipe), 5 if n_nodes < 50_000 else 1)
    error = np.abs(np.sort(fit.group_means)[::-1] + fit.intercept / 2 - means).max()
    return seconds, f"group means within {error:.1g}; noise variance {fit.noise_variance:.2f} for 1"


def _many_components(recipe: str) -> tuple[float, str]:
    """Strips of houses, each linked to the next two."""
    strip = sparse.diags_array([1.0] * 4, offsets=[-2, -1, 1, 2], shape=(12, 12))
    links = sparse.block_diag([strip] * 600, format="csr")
    own, noise = np.random.default_rng(0).standard_normal((2, links.shape[0]))
    model = NetworkEB(exposure_matrix(links) @ own + noise / 2, links)
    with warnings.catch_warnings(action="ignore"):
        one, _ = timed(lambda: model.fit(1, recipe=recipe), repeats=3)
        seconds, fit = timed(lambda: model.fit(recipe=recipe), repeats=3)
    return seconds, f"K = {len(fit.group_means)}; {seconds / one:.1f} times the time of one group"


def _floor() -> Floor:
    matrix = exposure_matrix(draw_sample(DESIGN, np.random.default_rng(0)).adjacency)
    block = np.ones((matrix.shape[0], 13))
    seconds, _ = timed(lambda: [matrix @ (matrix.T @ block) for _ in range(100)], repeats=5)
    flops = 4 * matrix.nnz * block.shape[1]
    basis = "two sparse products at the dense rate"
    return Floor(
        "network_eb: a conjugate-gradient step on 13 probes", seconds / 100, flops / flops_per_second(), basis
    )
