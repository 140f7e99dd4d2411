"""Write the docs' findings from a full run on the real data: python -m tools.write_findings [RESULTS]"""

import json
import shutil
import subprocess
import sys
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

from latentecon.presentation.plotting import save_figure
from latentecon.replication import PAPERS
from latentecon.replication.claims import Claim
from latentecon.replication.exhibits.markdown import escape, grid
from latentecon.replication.exhibits.table import Panel
from latentecon.replication.report import headline
from latentecon.replication.report.agreement_figure import agreement_figure
from latentecon.replication.report.contents import Entry, Exhibit, Paper, read_paper
from latentecon.replication.report.listings import Listing
from latentecon.replication.scorecard import VERDICTS, Score, read_scores
from tools.generated_block import replace_block

ROOT = Path(__file__).resolve().parents[1]
DOCS = ROOT / "docs"


def summary(papers: list[Paper], scores: list[Score]) -> str:
    claims = [claim for paper in papers for claim in paper.claims]
    results = headline.results(scores)
    rows = [[r.paper, r.result, r.verdict, r.count, r.reading or r.gap] for r in results if r.judged]
    left_out = "; ".join(f"{r.paper}, {r.result} ({r.verdict})" for r in results if not r.judged)
    return "\n\n".join(
        [
            f"{headline.results_sentence(scores)} {headline.claims_sentence(claims)}",
            grid(Panel([["Paper", "Result", "Verdict", "Agree", "Our reading, or the gap"]], rows, stub=5)),
            escape(f"{headline.RULE} Left out: {left_out}."),
        ]
    )


def claim_grid(claims: Sequence[Claim]) -> str:
    rows = [
        [
            claim.claim + f" ({headline.exhibit_name(claim.exhibit)})" * (claim.exhibit != "text"),
            f"{claim.measure}. {claim.caveat}",
            claim.shown,
            claim.criterion,
            claim.verdict,
        ]
        for claim in claims
    ]
    return grid(Panel([["The paper's claim", "Measure", "Value", "Holds if", "Verdict"]], rows, stub=5))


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
    yield summary(papers, scores)
    yield headline.overall_sentence(scores)
    yield "![Our numbers against the printed ones](images/agreement.png)"
    counts = [[p.key, *map(str, headline.count_verdicts(p.scores).values())] for p in papers]
    yield grid(Panel([["Paper", *VERDICTS]], counts))


def paper_findings(paper: Paper, results: Path, method: str) -> Iterator[str]:
    yield f"# Findings: `{paper.key}`"
    yield (
        f'{paper.authors}, "{paper.title}". {method} `tools/write_findings.py` writes this page, and '
        "[the replication](../replication.md) explains its verdicts."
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


def theory_findings(checks: dict[str, Exhibit], results: Path, seed: int) -> Iterator[str]:
    yield "# Findings: the theory"
    yield (
        f"The papers' lemmas and theorems, checked by simulation with seed {seed}. The targets are "
        "`PAPER_extension_theory`. `tools/write_findings.py` writes this page, and "
        "[the replication](../replication.md) explains its verdicts."
    )
    for paper, check in checks.items():
        yield from (f"## `{paper}`", claim_grid(check.claims), shown(check, results))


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
    if any(score.verdict == "not checked" for score in scores):
        sys.exit(
            "The docs report only a full run on the real data, and this scorecard has `not checked` rows."
        )
    layouts = results / "layout"
    stems = sorted(
        str(path.relative_to(layouts).with_suffix("")) for path in layouts.glob("extensions/*/*.json")
    )
    papers = [read_paper(paper, ROOT, results, scores, stems) for paper in PAPERS]
    record = json.loads((results / "provenance.json").read_text(encoding="utf-8"))
    method = f"Seed {record['seed']}; {record['config']['replications']} replications."

    (DOCS / "images").mkdir(exist_ok=True)
    save_figure(agreement_figure(scores, columns=3), DOCS / "images/agreement.png", "png")
    replace_block(ROOT / "README.md", "headline", summary(papers, scores))
    replace_block(DOCS / "replication.md", "findings", "\n\n".join([method, *overview(papers, scores)]))
    replace_block(DOCS / "reference/exhibits.md", "index", exhibit_index(default_exhibits(papers)))
    replace_block(DOCS / "reference/exhibits.md", "formulas", formula_index(papers))
    for paper in papers:
        write_page(paper.key, paper_findings(paper, results, method))
    checks = {paper.key: check for paper in papers for check in paper.extensions if check.claims}
    if len(checks) == len(papers):
        write_page("theory", theory_findings(checks, results, record["seed"]))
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
