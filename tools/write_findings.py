"""Write the docs' findings from a full run on the real data: python -m tools.write_findings [RESULTS]"""

import json
import shutil
import subprocess
import sys
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

from latentecon.presentation.plotting import save_figure
from latentecon.replication import PAPERS
from latentecon.replication.exhibits.markdown import escape, grid
from latentecon.replication.exhibits.table import Panel
from latentecon.replication.report import headline
from latentecon.replication.report.agreement_figure import agreement_figure
from latentecon.replication.report.contents import Entry, Exhibit, Paper, read_paper
from latentecon.replication.report.listings import Listing
from latentecon.replication.report.summary_figure import summary_figure
from latentecon.replication.scoring.claims import NOT_CHECKED, Claim, read_claims
from latentecon.replication.scoring.conclusions import Conclusion
from latentecon.replication.scoring.scorecard import Score, read_scores
from tools.generated_block import replace_block

ROOT = Path(__file__).resolve().parents[1]
DOCS = ROOT / "docs"


def readme_summary(papers: list[Paper]) -> str:
    return "\n".join(
        f"- **[{paper.about['topic']}](docs/findings/{paper.key}.md)** ({paper.authors}). "
        f"{escape(paper.found)}"
        for paper in papers
    )


def text_grid(header: list[str], rows: list[list[str]]) -> str:
    return grid(Panel([header], rows, stub=len(header)))


def claim_grid(claims: Sequence[Claim]) -> str:
    rows = [
        [
            claim.claim + f" ({headline.exhibit_name(claim.exhibit)})" * (claim.exhibit != "text"),
            f"{claim.measure}: {claim.shown}. It holds if {claim.criterion}. {claim.fragile} {claim.caveat}",
            f"{claim.placebo:.0%} ({claim.placebo_is})" if claim.placebo_is else "",
            claim.verdict + ", fragile" * bool(claim.fragile),
        ]
        for claim in claims
    ]
    return text_grid(["The paper's claim", "Our measure", "Met by a placebo", "Verdict"], rows)


def verdict_of(conclusion: Conclusion) -> str:
    return conclusion.verdict + ", weakly" * conclusion.weak


def shown(exhibit: Exhibit, results: Path) -> str:
    if exhibit.layout["kind"] == "table":
        return (results / f"{exhibit.stem}.md").read_text(encoding="utf-8").strip()
    image = f"images/{exhibit.target}.png"
    shutil.copyfile(results / f"{exhibit.stem}.png", DOCS / image)
    title, notes, finding = (escape(exhibit.layout[part]) for part in ("title", "notes", "finding"))
    return "\n\n".join(filter(None, [f"**{title}**", f"![{title}](../{image})", notes, finding]))


def entry_findings(entry: Entry, results: Path) -> Iterator[str]:
    finding = entry.exhibit.layout["finding"] if entry.exhibit else ""
    if not (entry.scores or entry.evidence or finding):
        return
    yield f"## {entry.name}"
    verdicts = f"Verdicts: {headline.tally(entry.scores)}." if entry.scores else ""
    yield f"{verdicts} {escape(finding)}".strip()
    notes = [(cells, note) for note, cells in entry.explanations]
    notes += [(f"Close means within {each.described}", each.reason) for each in entry.tolerances]
    yield "\n".join(f"- *{escape(subject)}*: {escape(note)}" for subject, note in notes)
    yield from (shown(evidence, results) for evidence in entry.evidence)


def overview(papers: list[Paper], scores: list[Score]) -> Iterator[str]:
    concluded = [[each.paper, each.conclusion, verdict_of(each)] for p in papers for each in p.conclusions]
    yield text_grid(["Paper", "Its conclusion", "Verdict"], concluded)
    yield "![One picture for each paper](images/conclusions.png)"
    yield headline.claims_sentence([claim for paper in papers for claim in paper.claims])
    yield headline.results_sentence(scores)
    rows = [[r.paper, r.result, r.verdict, r.count, r.reason] for r in headline.results(scores)]
    yield text_grid(["Paper", "Result", "Verdict", "Agree", "Why"], rows)
    yield headline.overall_sentence(scores)
    yield "![Our numbers against the printed ones](images/agreement.png)"


def paper_findings(paper: Paper, results: Path, method: str) -> Iterator[str]:
    yield f"# Findings: `{paper.key}`"
    yield (
        f"We judged {paper.about['reference']} The authors have not been asked to comment. {method} "
        "`tools/write_findings.py` writes this page, and [the replication](../replication.md) explains its "
        "verdicts."
    )
    yield f"**The question.** {escape(paper.about['question'])}"
    yield f"**The paper's answer.** {escape(paper.about['answer'])}"
    yield "## Conclusions"
    yield "\n".join(
        f"- **{escape(each.conclusion)}** Verdict: *{verdict_of(each)}*. {escape(each.evidence)}"
        for each in paper.conclusions
    )
    for entry in paper.entries:
        yield from entry_findings(entry, results)
    yield f"## Claims in words\n\n{claim_grid(paper.claims)}"


def extension_findings(papers: list[Paper]) -> Iterator[str]:
    """Each finding with its design. The tables themselves are in the report."""
    for paper in papers:
        yield f"### `{paper.key}`"
        for extension in (each for each in paper.extensions if not each.claims):
            title, notes, finding = (escape(extension.layout[part]) for part in ("title", "notes", "finding"))
            notes = notes.replace("; Monte Carlo standard errors in brackets", "")
            yield f"**{title}.** {finding}\n\n> {notes} Target: `{extension.target}`."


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
                    f"[the paper's claims]({paper.key}.md#claims-in-words): *{claim.verdict}*."
                )
        yield from (claim_grid(checks[paper.key].claims), shown(checks[paper.key], results))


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
    save_figure(agreement_figure(scores, columns=3), DOCS / "images/agreement.png", "png")
    pictures = [paper.picture for paper in papers if paper.picture]
    figure = summary_figure(pictures, [paper.authors for paper in papers])
    save_figure(figure, DOCS / "images/conclusions.png", "png")
    replace_block(ROOT / "README.md", "headline", readme_summary(papers))
    replace_block(DOCS / "replication.md", "findings", "\n\n".join([method, *overview(papers, scores)]))
    replace_block(DOCS / "reference/exhibits.md", "index", exhibit_index(default_exhibits(papers)))
    replace_block(DOCS / "reference/exhibits.md", "formulas", formula_index(papers))
    for paper in papers:
        write_page(paper.key, paper_findings(paper, results, method))
    checks = {paper.key: check for paper in papers for check in paper.extensions if is_judged(check)}
    if len(checks) == len(papers):
        write_page("theory", theory_findings(papers, checks, results, record["seed"]))
    extensions = [extension for paper in papers for extension in paper.extensions]
    if absent := extension_targets() - {extension.target for extension in extensions}:
        print(f"The docs of the extensions were left as they are: the run lacks {', '.join(sorted(absent))}.")
        return
    replace_block(DOCS / "findings/extensions.md", "findings", "\n\n".join(extension_findings(papers)))
    replace_block(
        DOCS / "reference/exhibits.md", "extensions", exhibit_index(("Extension", e) for e in extensions)
    )


if __name__ == "__main__":
    main(Path(sys.argv[1]) if len(sys.argv) > 1 else ROOT / "results")
