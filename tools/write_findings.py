"""Write the docs' findings from a full run on the real data: python -m tools.write_findings [RESULTS]"""

import json
import subprocess
import sys
from collections.abc import Iterable, Iterator
from pathlib import Path

from latentecon.presentation.plotting import save_figure
from latentecon.replication import PAPERS
from latentecon.replication.exhibits.markdown import escape, grid
from latentecon.replication.exhibits.table import Panel
from latentecon.replication.report import headline
from latentecon.replication.report.agreement_figure import agreement_figure
from latentecon.replication.report.contents import Exhibit, Paper, read_paper
from latentecon.replication.report.listings import Listing
from latentecon.replication.report.summary_figure import summary_figure
from latentecon.replication.scoring.claims import NOT_CHECKED, read_claims
from latentecon.replication.scoring.scorecard import Score, read_scores
from tools.gallery import anchor, claim_list, paper_page, shown
from tools.generated_block import replace_block

ROOT = Path(__file__).resolve().parents[1]
DOCS = ROOT / "docs"


def readme_summary(papers: list[Paper]) -> str:
    rows = [
        f"| [{paper.about['topic']}](docs/findings/{paper.key}.md) ({paper.authors}) "
        f"| {headline.reproduced_count(paper.scores)} | {escape(paper.main_finding)} |"
        for paper in papers
    ]
    header = "| Paper, with all its exhibits | Printed results that reproduce | Our main finding |"
    return "\n".join([header, "|---|---|---|", *rows])


def result_rows(papers: list[Paper]) -> Iterator[str]:
    yield from ("| Paper | Result | Verdict | Numbers that agree |", "|---|---|---|---|")
    for paper in papers:
        for entry in paper.entries:
            for result in entry.results:
                link = f"[{escape(result.result)}](findings/{paper.key}.md#{anchor(entry)})"
                yield f"| {paper.authors} | {link} | {result.verdict} | {result.count} |"


def overview(papers: list[Paper], scores: list[Score]) -> Iterator[str]:
    concluded = [[p.authors, each.conclusion, each.label] for p in papers for each in p.conclusions]
    yield grid(Panel([["Paper", "Its conclusion", "Verdict"]], concluded, stub=3))
    yield "![One picture for each paper](images/conclusions.png)"
    yield headline.claims_sentence([claim for paper in papers for claim in paper.claims])
    yield headline.results_sentence(scores)
    yield "\n".join(result_rows(papers))
    yield headline.overall_sentence(scores)
    yield "![Our numbers against the printed ones](images/agreement.png)"


def extension_findings(papers: list[Paper], results: Path) -> Iterator[str]:
    for paper in papers:
        yield f"### `{paper.key}`"
        for extension in (each for each in paper.extensions if not each.claims):
            yield from shown(extension, results, DOCS)


def theory_findings(
    papers: list[Paper], checks: dict[str, Exhibit], results: Path, seed: int
) -> Iterator[str]:
    yield "# Findings: the theory"
    yield (
        f"The papers' lemmas and theorems, checked by simulation with seed {seed}. A check that holds has a "
        "placebo: a case in which it should fail. The targets are `PAPER_extension_theory`. "
        "`tools/write_findings.py` writes this page, and [the replication](../replication.md) explains its "
        "verdicts."
    )
    for paper in papers:
        yield f"## `{paper.key}`"
        for claim in paper.claims:
            if claim.exhibit.startswith(("theorem", "proposition")):
                yield (
                    f"{headline.exhibit_name(claim.exhibit)} is judged in the default run, among "
                    f"[the paper's claims]({paper.key}.md#other-claims-in-words): *{claim.label}*."
                )
        yield claim_list(checks[paper.key].claims)
        yield from shown(checks[paper.key], results, DOCS)


def exhibit_index(listed: Iterable[tuple[str, Exhibit]]) -> str:
    lines = ["| Exhibit | Shows | Target | Files in `results/` | Made by | Formulas |", "|---" * 6 + "|"]
    for name, exhibit in listed:
        endings = "csv,tex,md" if exhibit.layout["kind"] == "table" else "pdf,png"
        title, files = escape(exhibit.layout["title"]), f"{exhibit.stem}.{{{endings}}}"
        code = code_link(exhibit.made_by) if exhibit.made_by else ""
        labels = "; ".join(formula.label for formula in exhibit.formulas)
        lines.append(f"| {name} | {title} | `{exhibit.target}` | `{files}` | {code} | {labels} |")
    return "\n".join(lines)


def default_exhibits(papers: list[Paper]) -> Iterator[tuple[str, Exhibit]]:
    for paper in papers:
        yield from ((entry.name, entry.exhibit) for entry in paper.entries if entry.exhibit)
        yield from (("Evidence", evidence) for entry in paper.entries for evidence in entry.evidence)


def formula_index(papers: list[Paper]) -> str:
    rows = [
        f"| `{paper.key}` | {formula.label} | {', '.join(map(code_link, formula.code))} |"
        for paper in papers
        for formula in paper.formulas
        if formula.code
    ]
    return "\n".join(["| Paper | Formula | Code |", "|---|---|---|", *rows])


def code_link(listing: Listing) -> str:
    """To the file, since a line's number would go stale."""
    return f"[`{listing.name}`](../../src/{listing.path})"


def is_judged(check: Exhibit) -> bool:
    return bool(check.claims) and all(claim.verdict != NOT_CHECKED for claim in check.claims)


def write_page(name: str, blocks: Iterable[str]) -> None:
    (DOCS / "findings").mkdir(exist_ok=True)
    (DOCS / f"findings/{name}.md").write_text("\n\n".join(filter(None, blocks)) + "\n", encoding="utf-8")


def extension_targets() -> set[str]:
    command = [sys.executable, "-m", "snakemake", "--list-target-rules"]
    listed = subprocess.run(command, cwd=ROOT, stdout=subprocess.PIPE, text=True, check=True).stdout
    return {name for name in listed.split() if name.partition("_extension_")[0] in PAPERS} - set(PAPERS)


def main(results: Path) -> None:
    if not (results / "report.html").exists():
        sys.exit(f"{results} holds no finished run. Run `snakemake --cores all all extensions` first.")
    scores = read_scores(results / "layout/scorecard.json")
    claims = read_claims(results / "layout/claims.json")
    if NOT_CHECKED in {score.verdict for score in scores} | {claim.verdict for claim in claims}:
        sys.exit("The docs report only a full run on the real data, and this run has `not checked` rows.")
    layouts = results / "layout"
    stems = sorted(
        str(path.relative_to(layouts).with_suffix("")) for path in layouts.glob("extensions/*/*.json")
    )
    papers = [read_paper(paper, ROOT, results, scores, stems) for paper in PAPERS]
    record = json.loads((results / "provenance.json").read_text(encoding="utf-8"))
    method = f"Seed {record['seed']}; {record['config']['replications']} replications."

    (DOCS / "images").mkdir(exist_ok=True)
    authors = {paper.key: paper.authors for paper in papers}
    save_figure(agreement_figure(scores, 3, authors), DOCS / "images/agreement.png", "png")
    pictures = [paper.picture for paper in papers if paper.picture]
    figure = summary_figure(pictures, [paper.authors for paper in papers])
    save_figure(figure, DOCS / "images/conclusions.png", "png")
    replace_block(ROOT / "README.md", "headline", readme_summary(papers))
    replace_block(DOCS / "replication.md", "findings", "\n\n".join([method, *overview(papers, scores)]))
    replace_block(DOCS / "reference/exhibits.md", "index", exhibit_index(default_exhibits(papers)))
    replace_block(DOCS / "reference/exhibits.md", "formulas", formula_index(papers))
    for paper in papers:
        write_page(paper.key, paper_page(paper, results, DOCS, method))
    checks = {paper.key: check for paper in papers for check in paper.extensions if is_judged(check)}
    if len(checks) == len(papers):
        write_page("theory", theory_findings(papers, checks, results, record["seed"]))
    extensions = [extension for paper in papers for extension in paper.extensions]
    if absent := extension_targets() - {extension.target for extension in extensions}:
        print(f"The docs of the extensions were left as they are: the run lacks {', '.join(sorted(absent))}.")
        return
    replace_block(
        DOCS / "findings/extensions.md", "findings", "\n\n".join(extension_findings(papers, results))
    )
    replace_block(
        DOCS / "reference/exhibits.md", "extensions", exhibit_index(("Extension", e) for e in extensions)
    )


if __name__ == "__main__":
    main(Path(sys.argv[1]) if len(sys.argv) > 1 else ROOT / "results")
