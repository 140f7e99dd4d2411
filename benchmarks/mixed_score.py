"""`mixed_score`: the recommended recipe against the paper's, on random designs and on real networks.

    python -m benchmarks.mixed_score [--designs 20] [--seed 0]

The real networks are read from LATENTECON_DATA, and left out where it lacks them.
"""

import argparse
import os
import warnings
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import networkx as nx
import numpy as np
import pandas as pd
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from latentecon.errors import LatentEconWarning
from latentecon.mmnar import membership_loss, mixed_score
from latentecon.mmnar.observed.counting import count_observed_groups
from latentecon.mmnar.problem import MAX_GROUPS
from latentecon.mmnar.recommended.sparse import tempered
from latentecon.numerics.arrays import Floats

DATA = Path(os.environ.get("LATENTECON_DATA") or Path(__file__).parents[1] / "data")
DEGREES = (3, 5, 10, 25, 60, 150)
TEAM_SIZES: dict[str, Callable[[np.random.Generator], Any]] = {
    "2 to 4": lambda rng: rng.integers(2, 5),
    "3 to 8": lambda rng: rng.integers(3, 9),
    "2 or more, geometric with mean 4": lambda rng: 1 + rng.geometric(1 / 3),
}
RECIPES: Any = ("paper", "recommended")


def draw_links(truth: Floats, between: float, degree: float, rng: np.random.Generator) -> Any:
    """Links of a degree-corrected model whose activities are Pareto, with a tail index from 2.5 to 8."""
    loadings = truth * (1 + rng.pareto(rng.uniform(2.5, 8), (len(truth), 1)))
    chances = loadings @ (between + (1 - between) * np.eye(truth.shape[1])) @ loadings.T
    upper = np.triu(rng.random(chances.shape) < chances * degree / chances.sum(axis=1).mean(), 1)
    return sparse.csr_array(upper + upper.T, dtype=float)


def draw_design(degree: float, rng: np.random.Generator) -> tuple[Any, Floats]:
    """200 to 1,000 nodes in 2 to 5 groups of unequal size; 30% to 100% are pure. A third are weighted."""
    n_nodes, n_groups = int(rng.integers(200, 1001)), int(rng.integers(2, 6))
    truth = np.eye(n_groups)[rng.choice(n_groups, n_nodes, p=rng.dirichlet(np.full(n_groups, 15)))]
    mixed = rng.random(n_nodes) > rng.choice([0.3, 0.6, 0.9, 1])
    truth[mixed] = rng.dirichlet(np.full(n_groups, rng.uniform(0.5, 2)), mixed.sum())
    links = draw_links(truth, rng.uniform(0.05, 0.3) / n_groups, degree, rng)
    if rng.random() < 1 / 3:
        upper = sparse.triu(links)
        upper.data = rng.exponential(size=upper.nnz)
        links = sparse.csr_array(upper + upper.T)
    return largest_component(links, truth)


def largest_component(links: Any, truth: Floats) -> tuple[Any, Floats]:
    """The paper's recipe needs a connected network."""
    component = connected_components(links)[1]
    kept = component == np.bincount(component).argmax()
    return links[kept][:, kept], truth[kept]


def draw_teams(n_groups: int, sizes: str, rng: np.random.Generator, n_nodes: int | None = None) -> Any:
    """Co-authors: 200 to 1,500 nodes, each in 2.5 to 6 teams on average. A team draws mostly on one group."""
    n_nodes = n_nodes or int(rng.integers(200, 1501))
    groups = rng.choice(n_groups, n_nodes, p=rng.dirichlet(np.full(n_groups, 30)))
    activity, outside = 1 + rng.pareto(4, n_nodes), rng.uniform(0.04, 0.15) / n_groups
    links, n_places = np.zeros((n_nodes, n_nodes)), rng.uniform(2.5, 6) * n_nodes
    while n_places > 0:
        chances = activity * np.where(groups == rng.choice(groups), 1, outside)
        team = rng.choice(n_nodes, TEAM_SIZES[sizes](rng), replace=False, p=chances / chances.sum())
        links[np.ix_(team, team)], n_places = 1, n_places - len(team)
    np.fill_diagonal(links, 0)
    return largest_component(sparse.csr_array(links), np.eye(n_groups)[groups])[0]


def count(links: Any) -> int:
    """K as the recommended recipe chooses it; 1 where it would say that there are no groups."""
    return count_observed_groups(tempered(links), MAX_GROUPS).n_groups


def team_lines(n_designs: int, rng: np.random.Generator) -> Iterator[str]:
    for sizes in TEAM_SIZES:
        true = rng.integers(2, 7, n_designs)
        errors = np.array([count(draw_teams(n_groups, sizes, rng)) for n_groups in true]) - true
        false = sum(count(draw_teams(1, sizes, rng)) > 1 for _ in true)
        yield (
            f"Teams of {sizes}: K right in {(errors == 0).sum()} of {n_designs}, too high in "
            f"{(errors > 0).sum()}; groups in {false} placebos"
        )


def losses(links: Any, truth: Floats) -> list[float]:
    fits = (mixed_score(links, truth.shape[1], recipe=recipe) for recipe in RECIPES)
    return [membership_loss(fit.memberships, truth) for fit in fits]


def real_networks() -> Iterator[tuple[str, Any, Floats]]:
    """Each with a known class of its nodes, taken as pure memberships."""
    graphs = [("Karate club", nx.karate_club_graph(), "club")]
    if (path := DATA / "published/football.gml").exists():
        graphs.append(("Football teams", nx.read_gml(path), "gt"))
    for name, stem, column in (("Political blogs", "polblogs", "label"), ("Law firm", "lazega", "Office")):
        if (path := DATA / f"reference/{stem}_edges.csv").exists():
            graph = nx.from_pandas_edgelist(pd.read_csv(path))
            classes = pd.read_csv(DATA / f"reference/{stem}_nodes.csv", index_col=0)[column]
            nx.set_node_attributes(graph, classes.to_dict(), column)
            graph.remove_nodes_from(classes.index[classes.map(classes.value_counts()) < 3])
            graphs.append((name, graph, column))
    for name, graph, column in graphs:
        truth = pd.get_dummies([label for _, label in graph.nodes(column)]).to_numpy(float)
        links, truth = largest_component(nx.to_scipy_sparse_array(graph, dtype=float), truth)
        yield name, links, truth
        if name == "Political blogs":
            upper = sparse.triu(links)
            upper.data *= np.random.default_rng(0).random(upper.nnz) < 0.1
            yield (
                f"{name}, a tenth of the links",
                *largest_component(sparse.csr_array(upper + upper.T), truth),
            )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--designs", type=int, default=20, help="for each mean degree")
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args()
    warnings.simplefilter("ignore", LatentEconWarning)
    rng = np.random.default_rng(options.seed)
    for degree in DEGREES:
        designs = [draw_design(degree, rng) for _ in range(options.designs)]
        paper, ours = np.transpose([losses(*design) for design in designs])
        errors = np.array([count(links) - truth.shape[1] for links, truth in designs])
        placebos = (draw_links(np.ones((rng.integers(100, 600), 1)), 0, degree, rng) for _ in designs)
        print(
            f"Degree {degree}: loss {paper.mean():.3f} (paper), {ours.mean():.3f} (recommended); worse in "
            f"{(ours > paper).sum()} of {len(designs)}, by at most {max((ours - paper).max(), 0):.3f}; "
            f"K right in {(errors == 0).sum()}, too high in {(errors > 0).sum()}; groups in "
            f"{sum(count(links) > 1 for links in placebos)} placebos",
            flush=True,
        )
    print("\n".join(team_lines(options.designs, rng)))
    for name, links, truth in real_networks():
        paper, ours = losses(links, truth)
        print(
            f"{name}: degree {links.nnz / len(truth):.1f}, loss {paper:.3f} (paper), {ours:.3f} "
            f"(recommended); {truth.shape[1]} classes, {count(links)} groups counted"
        )


if __name__ == "__main__":
    main()
