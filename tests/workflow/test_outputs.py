import json
import re
import shutil
from html.parser import HTMLParser

import pandas as pd
import yaml

from latentecon.replication.report.contents import read_paper
from latentecon.replication.report.headline import results
from latentecon.replication.scoring.scorecard import read_scores
from tests.latex import compile_tables
from tests.project import PLAIN
from tools.gallery import paper_page

EXHIBITS = {
    "network_eb": [*(f"figure{k}" for k in range(1, 7)), *(f"table{k}" for k in range(1, 5))],
    "mmnar": ["figure1", "figure2", "figure3", "table1", "table2"],
    "post_eb": ["figure_log", "figure_logit", "figure_priors", "figure_misspecified", "table_nonparametric"],
}
ON_DATA = {f"network_eb/{name}" for name in ("figure5", "figure6", "table3", "table4")} | {"mmnar/table2"}


def test_all_twenty_exhibits_exist_and_stand_ins_say_so(finished):
    for stem in (f"{paper}/{name}" for paper, names in EXHIBITS.items() for name in names):
        endings = ("pdf", "png") if "figure" in stem else ("csv", "tex", "md")
        files = [finished.results / f"{stem}.{ending}" for ending in endings]
        assert all(file.stat().st_size for file in files)
        for file in [finished.results / f"layout/{stem}.json", *files * ("table" in stem)]:
            assert ("stand-in" in file.read_text(encoding="utf-8").lower()) == (stem in ON_DATA), file
    assert "STAND-IN: the prices data" in finished.printed
    assert "LATENTECON_DATA" in finished.printed


def test_a_second_run_does_nothing(project):
    assert "Nothing to be done" in project.run()


def test_the_scorecard_lists_every_number_and_checks_none(finished):
    scores = pd.read_csv(finished.results / "scorecard.csv")
    columns = [
        "paper",
        "exhibit",
        "cell",
        "published",
        "reproduced",
        "mc_se",
        "verdict",
        "calibrated",
        "data",
        "note",
        "informative",
    ]
    assert list(scores) == columns
    cells = scores[~scores["exhibit"].isin(["text", "table3"])]
    assert cells["paper"].value_counts().to_dict() == {"mmnar": 339, "network_eb": 69, "post_eb": 27}
    assert scores["reproduced"].notna().all()
    assert set(scores["verdict"]) == {"not checked"}
    assert "No result was checked" in finished.printed


def test_the_claims_and_the_headline_are_written_and_check_nothing(finished):
    claims = pd.read_csv(finished.results / "claims.csv")
    assert " ".join(claims) == "paper exhibit claim measure value verdict data placebo power"
    assert claims.query("data != 'simulation'")["placebo"].between(0, 1).all()
    conclusions = pd.read_csv(finished.results / "conclusions.csv")
    assert list(conclusions) == ["paper", "conclusion", "verdict", "evidence"]
    assert conclusions["paper"].value_counts().between(2, 5).sum() == 3
    assert set(conclusions["verdict"]) == {"not checked"}
    assert claims["paper"].value_counts().min() >= 4
    assert claims["value"].notna().all()
    headline = json.loads((finished.results / "layout/headline.json").read_bytes())
    assert {*claims["verdict"], *(row["verdict"] for row in headline)} == {"not checked"}


def test_tables_and_scorecard_hold_the_same_numbers(finished):
    scores = pd.read_csv(finished.results / "scorecard.csv", dtype=str).query("exhibit != 'text'")
    for (paper, exhibit), own in scores.groupby(["paper", "exhibit"]):
        table = pd.read_csv(finished.results / f"{paper}/{exhibit}.csv", dtype=str, index_col="cell")
        assert table.loc[own["cell"], "value"].tolist() == own["reproduced"].tolist()


def test_provenance_records_the_run(finished):
    record = json.loads((finished.results / "provenance.json").read_bytes())
    assert record["config"]["replications"] == 10
    assert {"commit", "seed", "packages", "blas"} <= record.keys()
    assert {name: data["source"] for name, data in record["data"].items()} == dict.fromkeys(
        ("democracy", "prices"), "stand-in"
    )


def test_the_report_is_self_contained_and_shows_everything(finished):
    class Links(HTMLParser):
        found = ()

        def handle_starttag(self, tag, attributes):
            self.found += tuple(value for name, value in attributes if name in ("src", "href"))

    page, links = (finished.results / "report.html").read_text(encoding="utf-8"), Links()
    links.feed(page)
    assert all(source.startswith("data:") for source in re.findall(r'src="([^"]+)"', page))
    files = {finished.results / link for link in links.found if not link.startswith(("#", "data:"))}
    assert [path for path in files if not path.is_file()] == []
    assert {path for form in ("csv", "tex", "pdf") for path in finished.results.glob(f"*/*.{form}")} <= files
    assert {link[1:] for link in links.found if link.startswith("#")} <= set(
        re.findall(r'id="([^"]+)"', page)
    )
    for layout in (finished.results / "layout").glob("*/**/*.json"):
        assert "_".join(layout.relative_to(finished.results / "layout").with_suffix("").parts) in page


def test_text_from_a_caption_or_the_config_is_escaped(project):
    path = project.root / "workflow/report/captions/mmnar.yaml"
    path.write_text(yaml.safe_dump(yaml.safe_load(path.read_bytes()) | {"title": "<script>title</script>"}))
    project.run(data={"downloads": "<script>folder"}, env=PLAIN)
    page = (project.results / "report.html").read_text(encoding="utf-8")
    assert "&lt;script&gt;title" in page
    assert "<script" not in page


def test_every_table_compiles(finished, tmp_path):
    tables = [path for path in finished.results.glob("*/**/*.tex") if "bare" not in path.parts]
    compile_tables([path.read_text(encoding="ascii") for path in tables], tmp_path)


def test_all_twenty_exhibits_compile_in_one_document(project):
    document = (project.results / "exhibits.tex").read_text(encoding="ascii")
    assert len(set(re.findall(r"\\label\{(.*)\}", document))) == document.count(r"\caption{") == 20
    if not shutil.which("pdflatex"):
        assert "pdflatex is not installed" in project.run("exhibits_pdf", fails=True)
        return
    assert project.done("exhibits_pdf") == {"report/exhibits_pdf"}
    assert (project.results / "exhibits.pdf").read_bytes().startswith(b"%PDF")
    assert "Float too large" not in (project.results / "logs/report/exhibits_pdf.log").read_text()


def test_a_bare_table_has_the_numbers_and_none_of_our_words(finished):
    whole, bare = ((finished.results / f"{folder}mmnar/table1.tex").read_text() for folder in ("", "bare/"))
    assert "replications" in whole
    assert not re.search(r"replications|caption|begin\{table\}", bare)
    assert set(bare.splitlines()) <= set(whole.splitlines())
    assert bare.count(r"\\") == whole.count(r"\\")
    assert "STAND-IN" in (finished.results / "bare/mmnar/table2.tex").read_text()


def test_the_gallery_shows_every_exhibit_with_the_printed_numbers_and_its_command(finished, tmp_path):
    (tmp_path / "images").mkdir()
    scores = read_scores(finished.results / "layout/scorecard.json")
    paper = read_paper("mmnar", finished.root, finished.results, scores, [])
    page = "\n".join(paper_page(paper, finished.results, tmp_path, ""))
    for name in ("figure1", "figure2", "figure3", "table1", "table2"):
        assert f"snakemake --cores all mmnar_{name}`" in page
    assert all((tmp_path / image).exists() for image in re.findall(r"\(\.\./(images/.*)\)", page))
    cell = next(score for score in scores if (score.paper, score.exhibit) == ("mmnar", "table1"))
    assert f"{cell.reproduced:.3f}<br>○&nbsp;{cell.published}" in page
    listed = [result for entry in paper.entries for result in entry.results]
    assert sorted(map(repr, listed)) == sorted(map(repr, results(paper.scores)))  # each once, and whole


def test_figures_carry_no_timestamp(finished):
    for path in [*finished.results.rglob("*.pdf"), *finished.results.rglob("*.png")]:
        assert not re.search(rb"CreationDate|ModDate|Creation Time|tIME", path.read_bytes()), path


def test_extensions_join_the_report(project):
    targets = ["network_eb_extension_merging", "mmnar_extension_firms", "post_eb_extension_estimators"]
    project.run(*targets, extension_replications=2)
    project.run(extension_replications=2)
    page = (project.results / "report.html").read_text(encoding="utf-8")
    assert all(target in page for target in targets)
    assert "post_eb_extension_joint" not in page
    # One that the config has left behind is not shown as if it were current, nor is it made again unasked.
    assert project.done(extension_replications=50, env=PLAIN) == {"report/provenance", "report/report"}
    assert "network_eb_extension_merging" not in (project.results / "report.html").read_text(encoding="utf-8")


def test_the_readings_as_printed_run_and_show_their_failures(clean):
    readings = {
        "network_eb": {"application": {"noise_variance": 1}},
        "mmnar": {"simulation": {"scaling": "none", "pure_nodes": [30], "interactions": [[0.25, 0.01]]}},
        "post_eb": {"sizes": [100], "nonparametric": {"measurement_mean": "zero"}},
    }
    clean.run("network_eb_table4", "mmnar_table1", "post_eb_table_nonparametric", **readings)
    variances = pd.read_csv(clean.results / "network_eb/table4.csv").query("parameter == 'variance'")
    assert (variances["value"] == 0).all()
    assert (pd.read_csv(clean.results / "mmnar/table1.csv")["failed"] == 10).all()
    errors = pd.read_csv(clean.results / "post_eb/table_nonparametric.csv", index_col="cell")["value"]
    assert errors["collinear Uniform n=100"] >= 5
