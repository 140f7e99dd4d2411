"""`NetworkEB` on the map of US counties: policies set by region, and outcomes with known standard errors.

    LATENTECON_DATA=... python -m benchmarks.network_eb_regions [policy] [means] [section] [errors] [--write]

The map is `reference/elect80_*.csv`. The policies, the shocks and the effects are simulated.
"""

import os
import warnings
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd
from scipy import linalg, sparse

from benchmarks.network_eb_real import markdown, read, run_tables
from latentecon.network_eb import NetworkEB
from latentecon.network_eb.algebra.design import by_group, dense
from latentecon.network_eb.clustered_errors import clustered_errors, least_squares_errors
from latentecon.network_eb.graphs import exposure_matrix
from latentecon.network_eb.problem import Fit, Observations, Problem, Settings, SlopeEquations
from latentecon.network_eb.recipes import RECIPES
from latentecon.numerics.arrays import Floats, Ints

YEARS = 4
PANEL_TESTS = 300
SECTION_TESTS = 600
DATA_SETS = 4
# The regions' own shocks, against noise with a standard deviation of 1: a third of the variance.
SHOCK = 0.7


def counties() -> tuple[pd.DataFrame, sparse.csr_array]:
    """With each county's state, and one of 16 regions of three states each, taken from west to east."""
    links = read("elect80", "pc_turnout", ["pc_income"]).links
    folder = Path(os.environ.get("LATENTECON_DATA", "data")) / "reference"
    table = pd.read_csv(folder / "elect80_nodes.csv")
    table["state"] = pd.factorize(table["FIPS"] // 1000)[0]
    from_west = table.groupby("state")["long"].mean().rank(method="first").astype(int) - 1
    return table.assign(region=table["state"].map(from_west // 3)), links


def maps() -> Iterator[tuple[str, pd.DataFrame, sparse.csr_array, Ints]]:
    """A name, the counties, their links and their clusters."""
    table, links = counties()
    states = table.groupby("state")["long"].mean().nlargest(16).index
    rows = np.flatnonzero(table["state"].isin(states))
    for name, kept, column in [
        ("48 states", np.arange(len(table)), "state"),
        ("16 regions", np.arange(len(table)), "region"),
        ("16 eastern states", rows, "state"),
    ]:
        clusters = pd.factorize(table[column].iloc[kept])[0]
        sizes = np.bincount(clusters)
        yield (
            f"{name}, of {sizes.min()} to {sizes.max()} counties",
            table.iloc[kept],
            links[kept][:, kept],
            clusters,
        )


def placebo(clusters: Ints, rng: np.random.Generator) -> Floats:
    """Half of the clusters, at random."""
    count = clusters.max() + 1
    return (rng.permutation(count) < count / 2)[clusters].astype(float)


def placebo_panel(clusters: Ints, shock: float, rng: np.random.Generator) -> pd.DataFrame:
    """The law starts in the third year, and has no effect."""
    n_nodes = len(clusters)
    shocks = shock * rng.normal(size=(YEARS, clusters.max() + 1))[:, clusters]
    columns = {
        "county": np.arange(n_nodes),
        "year": np.arange(YEARS)[:, None],
        "cluster": clusters,
        "policy": np.outer(np.arange(YEARS) >= 2, placebo(clusters, rng)),
        "y": rng.normal(size=n_nodes) + shocks + rng.normal(size=(YEARS, n_nodes)),
    }
    return pd.DataFrame({name: np.broadcast_to(v, (YEARS, n_nodes)).ravel() for name, v in columns.items()})


def policy_table() -> str:
    rows = [["Clusters", "No regional shocks", "Regional shocks", "The same, no `cluster`", "Warned of that"]]
    for name, _, links, clusters in maps():
        rng, row = np.random.default_rng(0), [name]
        for shock, cluster, tests in [
            (0, "cluster", PANEL_TESTS),
            (SHOCK, "cluster", PANEL_TESTS),
            (SHOCK, None, 50),
        ]:
            rejected, warned = [], []
            for _ in range(tests):
                panel = placebo_panel(clusters, shock, rng)
                model = NetworkEB.from_formula(
                    "y ~ policy", panel, links, node="county", period="year", cluster=cluster
                )
                with warnings.catch_warnings(record=True, action="always") as caught:
                    rejected.append(model.fit(checks=cluster is None).pvalues["policy"] < 0.05)
                warned.append(any("cluster=" in str(warning.message) for warning in caught))
            row.append(f"{100 * np.mean(rejected):.1f}")
        rows.append([*row, f"{100 * np.mean(warned):.0f}"])
    return markdown(rows)


def means_table() -> str:
    """Without regional shocks, a panel's test is that of the clusters' mean changes, weighted by size."""
    rows = [["Clusters", "Rejected, of 100,000 placebos"]]
    for name, _, _, clusters in maps():
        rng, roots = np.random.default_rng(0), np.sqrt(np.bincount(clusters))
        each, rejected = np.arange(len(roots)), []
        for _ in range(200):
            design = np.column_stack([roots * placebo(each, rng), roots])
            basis, weights = np.linalg.qr(design)[0], np.linalg.pinv(design)[:1].T
            changes = rng.normal(size=(len(roots), 500))
            residuals = changes - basis @ (basis.T @ changes)
            # Each cluster is one row, so the standard errors of all draws follow from one formula.
            sds = np.sqrt(weights[:, 0] ** 2 / (1 - np.square(basis).sum(axis=1)) @ residuals**2)
            first = least_squares_errors(weights, residuals[:, 0], each, basis.__getitem__)
            assert np.isclose(first.sds[0], sds[0])
            rejected.append(np.abs(weights.T @ changes) > first.half_widths(0.95)[0] * sds / sds[0])
        rows.append([name, f"{100 * np.mean(rejected):.1f}"])
    return markdown(rows)


def section_table() -> str:
    rows = [["Clusters", "Regional shocks", "Turnout", "Regional shocks, paper's", "Turnout, paper's"]]
    for name, table, links, clusters in maps():
        rng, row = np.random.default_rng(1), [name]
        effects, noise = rng.normal(size=(2, len(clusters), SECTION_TESTS))
        shocks = SHOCK * rng.normal(size=(clusters.max() + 1, SECTION_TESTS))[clusters]
        simulated = 0.5 * exposure_matrix(links) @ effects + noise + shocks
        for recipe in ("recommended", "paper"):
            for outcomes in (simulated.T, np.tile(table["pc_turnout"], (SECTION_TESTS, 1))):
                row.append(f"{100 * section_size(recipe, outcomes, links, clusters, rng):.1f}")
        rows.append(row)
    return markdown(rows)


def section_size(
    recipe: str, outcomes: Floats, links: sparse.csr_array, clusters: Ints, rng: np.random.Generator
) -> float:
    """The share of placebos rejected. The variances are fitted once, to the first outcome alone."""
    nothing, everywhere = np.zeros((len(clusters), 0)), np.ones(len(clusters), dtype=bool)
    data = Observations(outcomes[0], nothing, [], everywhere, nothing, None, clusters)
    fit: Fit = RECIPES[recipe].fit(Problem(links, data), Settings("joint", "iterative", None, seed=0))
    controls = dense(fit.fitted_mean.columns)
    # All that is weighed lies in the span of the columns' pieces by cluster, so V^-1 is needed there.
    pieces = sparse.hstack(
        [by_group(clusters, clusters.max() + 1, c) for c in [*controls.T, everywhere * 1.0]]
    )
    span = linalg.orth(pieces.tocsc()[:, np.flatnonzero(abs(pieces).sum(axis=0))].toarray())
    solved = fit.fitted_mean.covariance.solve(span)

    def weigh(values: Floats) -> Floats:
        return np.asarray(span @ (solved.T @ values))

    rejected = []
    for outcome in outcomes:
        columns = np.column_stack([policy := placebo(clusters, rng), controls])
        weighted = weigh(np.column_stack([outcome, columns]))
        inverse = np.linalg.inv(columns.T @ weighted[:, 1:])
        coefficients = inverse @ (columns.T @ weighted[:, 0])
        equations = SlopeEquations(
            columns, weigh, weighted @ np.append(1, -coefficients), inverse, np.eye(1, len(inverse))
        )
        errors = clustered_errors(equations, data._replace(covariates=policy[:, None]))
        rejected.append(abs(coefficients[0]) > errors.half_widths(0.95)[0])
    return float(np.mean(rejected))


def errors_table() -> str:
    """Effects and common noise have standard deviations of 1 and 0.5. Known errors span a factor of 20."""
    _, links = counties()
    matrix, n_nodes = exposure_matrix(links), links.shape[0]
    rows = [
        [
            "Known errors",
            "Recipe",
            "Covered, from the most precise fifth (%)",
            "Squared error",
            "Without `standard_error`",
        ]
    ]
    for least, years in [(0.1, 1), (0.3, 1), (0.3, YEARS)]:
        rng = np.random.default_rng(2)
        errors = least * 20 ** rng.random(n_nodes)
        fifths, noise = pd.qcut(errors, 5, labels=False), (0.25 + errors**2) / years
        oracle = sparse.linalg.splu((matrix @ matrix.T + sparse.diags_array(noise)).tocsc())
        found: dict[str, list[list[float]]] = {"recommended": [], "paper": []}
        for draw in range(DATA_SETS):
            effects = rng.normal(size=n_nodes)
            outcomes = matrix @ effects + np.sqrt(0.25 + errors**2) * rng.normal(size=(years, n_nodes))
            best = np.var(matrix.T @ oracle.solve(outcomes.mean(axis=0)) - effects)
            table = pd.DataFrame(
                {"county": np.tile(np.arange(n_nodes), years), "year": np.repeat(np.arange(years), n_nodes)}
            )
            table = table.assign(y=outcomes.ravel(), se=np.tile(errors, years))
            for recipe, results in found.items():
                fits = [
                    NetworkEB.from_formula(
                        "y ~ 1",
                        table,
                        links,
                        node="county",
                        period="year" if years > 1 else None,
                        standard_error=column,
                    ).fit(1, recipe=recipe, checks=False)
                    for column in (("se", None) if draw == 0 else ("se",))
                ]
                lower, upper = (
                    (fits[0].effect_intervals() - fits[0].effects.mean() + effects.mean()).to_numpy().T
                )
                covered = np.bincount(fifths, (lower < effects) & (effects < upper)) / np.bincount(fifths)
                ratios = [np.var(fit.effects - effects) / best for fit in fits]
                results.append([*covered, *ratios, np.nan][:7])
        for recipe, results in found.items():
            *covered, ratio, without = np.nanmean(results, axis=0)
            design = f"{least:g} to {20 * least:g}" + (f", {years} years" if years > 1 else "")
            rows.append(
                [
                    design,
                    recipe,
                    ", ".join(f"{100 * share:.0f}" for share in covered),
                    f"{ratio:.3f}",
                    f"{without:.2f}",
                ]
            )
    return markdown(rows)


def main() -> None:
    tables = {"policy": policy_table, "means": means_table, "section": section_table, "errors": errors_table}
    run_tables("network_eb_regions", __doc__, tables)


if __name__ == "__main__":
    main()
