import subprocess
import sys

import pandas as pd
import pytest

REPORT = {"report/exhibits", "report/scorecard", "report/provenance", "report/report"}


def papers(planned):
    return {name.partition("/")[0] for name in planned}


def simulations(planned):
    return {name for name in planned if name[-1].isdigit() and "-" in name.rpartition("/")[2]}


def test_one_table_runs_only_what_it_needs(clean):
    assert clean.done("mmnar_table2") == {"data/prices", "mmnar/application", "mmnar/table2"}


@pytest.mark.parametrize(
    ("paper", "estimator"),
    [
        ("network_eb", "network_eb/steps/likelihood"),
        ("mmnar", "mmnar/steps/vertices"),
        ("post_eb", "shrinkage/mixture/active_set"),
    ],
)
def test_editing_an_estimator_reruns_its_paper_and_the_report(project, paper, estimator):
    project.edit(f"src/latentecon/{estimator}.py")
    planned = project.planned()
    # The stand-in prices are drawn from mmnar's model.
    assert papers(planned - {"data/prices"} if paper == "mmnar" else planned) == {paper, "report"}
    assert simulations(planned)


def test_editing_a_papers_config_reruns_what_depends_on_it(project):
    planned = project.planned(post_eb={"log": {"error_sd": 1}})
    assert planned - REPORT == {"post_eb/log/paper/1-10", "post_eb/figure_log", "post_eb/score"}
    assert "report/report" in planned


def test_editing_plots_and_layouts_reruns_no_simulation(project):
    library = project.root / "src/latentecon"
    patterns = (
        "presentation/plotting.py",
        "**/plots.py",
        "replication/exhibits/[lmtw]*.py",
        "replication/*/figures_*.py",
        "replication/*/table*.py",
    )
    for pattern in patterns:
        paths = list(library.glob(pattern))
        assert paths, f"{pattern} matches no file, so it checks nothing"
        for path in paths:
            project.edit(path)
    planned = project.planned()
    assert {"network_eb/figure6", "mmnar/table1", "post_eb/figure_log"} <= planned
    assert not simulations(planned)
    assert not planned & {"mmnar/application", "mmnar/matrices", "network_eb/application", "post_eb/priors"}


def test_more_replications_compute_only_the_new_ones(clean):
    small = {"network_eb": {"clustering": {"group_size": 5, "probabilities": [[1, 0]]}}, "batch_size": 5}
    clean.run("network_eb_table1", replications=10, **small)
    done = clean.done("network_eb_table1", replications=20, **small)
    assert {name.rpartition("/")[2] for name in simulations(done)} == {"11-15", "16-20"}
    assert pd.read_csv(clean.results / "network_eb/table1.csv")["replications"].tolist() == [20]


def test_a_new_design_computes_only_itself(project):
    pairs = [[0.3, 0.1], [0.25, 0.01], [0.5, 0.01], [0.25, 0.05]]
    planned = project.planned(mmnar={"simulation": {"interactions": pairs}})
    assert simulations(planned) == {f"mmnar/recovery/pure{n}_b0.3_0.1/1-10" for n in (30, 50, 80)}


def test_real_data_replace_every_stand_in_and_their_deposit_passes_verify(project, reference_data, tmp_path):
    reference_data("prices.csv.gz")
    printed = project.run(
        "all", "deposit", env={"LATENTECON_DATA": str(reference_data("5yearpanel.dta").parent)}
    )
    assert not simulations(project.last_jobs())
    assert "STAND-IN" not in printed
    for path in [
        *project.results.glob("layout/**/*.json"),
        *(project.results / name for name in project.tables()),
    ]:
        assert "stand-in" not in path.read_text(encoding="utf-8").lower(), path
    unpacked = project.unpack_deposit(tmp_path / "elsewhere")  # where there are no data, and no network
    assert unpacked.planned() == {"report/provenance", "report/report"}  # which name results/quick
    verify = subprocess.run(**unpacked.command() | {"args": [sys.executable, "-m", "latentecon", "verify"]})
    assert verify.returncode == 0, verify.stdout


def test_a_clean_run_on_one_core_in_other_batches_gives_the_same_bytes(finished, clean):
    targets = ["network_eb_table2", "network_eb_table4", "mmnar_table1", "post_eb_table_nonparametric"]
    clean.run(*targets, "post_eb_figure_log", cores=1, batch_size=6)
    assert len(clean.tables()) == 4 * len(targets)
    assert clean.tables().items() <= finished.tables().items()
    for name in ("post_eb/figure_log.pdf", "post_eb/figure_log.png"):
        assert (clean.results / name).read_bytes() == (finished.results / name).read_bytes()
