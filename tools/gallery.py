"""A paper's page of findings: its conclusions, then each exhibit with its verdict and its command."""

from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

from PIL import Image

from latentecon.replication.exhibits.markdown import escape, grid
from latentecon.replication.exhibits.table import Label, Panel
from latentecon.replication.report import headline
from latentecon.replication.report.contents import Entry, Exhibit, Paper
from latentecon.replication.report.page import SIGNS, our_number
from latentecon.replication.scoring.claims import Claim
from latentecon.replication.scoring.scorecard import Score

# Escaping would spoil a tag and drop a space that does not break, so these stand in until it is done.
LINE_BREAK, TIE = "\N{SYMBOL FOR NEWLINE}", "\N{OPEN BOX}"
MARKUP = str.maketrans({LINE_BREAK: "<br>", TIE: "&nbsp;"})
KEY = (
    "In a table, our number stands above the printed one. The sign says whether they match (=), are close "
    "(≈) or differ (≠), at our full precision. A dagger (†) marks an agreement by construction or by chance, "
    "which does not count. Put `./run` before each command, and use "
    "[the archived prices](../data.md#the-archive)."
)


def paper_page(paper: Paper, results: Path, docs: Path, method: str) -> Iterator[str]:
    """The page's paragraphs. Its figures are copied from `results` into `docs`."""
    yield f"# {paper.about['topic']}: findings and exhibits"
    yield (
        f"We judged {paper.about['reference']} The authors have not been asked to comment. {method} "
        "`tools/write_findings.py` writes this page, and [the replication](../replication.md) explains its "
        "verdicts."
    )
    yield f"**The question.** {escape(paper.about['question'])}"
    yield f"**The paper's answer.** {escape(paper.about['answer'])}"
    yield "## Conclusions"
    yield "\n".join(
        f"- **{each.label.capitalize()}:** {escape(each.conclusion)}" for each in paper.conclusions
    )
    yield escape(paper.remarks)
    evidence = [f"*{escape(each.conclusion)}* {escape(each.evidence)}" for each in paper.conclusions]
    yield from _folded("The evidence for each verdict", evidence)
    yield "## The exhibits"
    yield "\n".join(
        f"- [{entry.name}](#{anchor(entry)})"
        + (f": {escape(entry.exhibit.layout['title'])}" if entry.exhibit else "")
        for entry in paper.entries
    )
    yield KEY
    for entry in paper.entries:
        yield from _entry(entry, results, docs)
    placed = [claim for entry in paper.entries for claim in entry.claims]
    yield from ("## Other claims in words", claim_list([c for c in paper.claims if c not in placed]))


def anchor(entry: Entry) -> str:
    return entry.name.lower().replace(" ", "-")


def _entry(entry: Entry, results: Path, docs: Path) -> Iterator[str]:
    yield f"## {entry.name}"
    if entry.exhibit:
        yield from shown(entry.exhibit, results, docs, entry.caption, entry.scores)
    else:
        yield from (escape(entry.caption), _numbers(entry.scores))
    for result in entry.results:
        agree = f" ({result.count} numbers agree)" if result.count else ""
        yield f"*{escape(result.result)}.* **{result.verdict.capitalize()}**{agree}. {escape(result.reason)}"
    if entry.claims:
        yield from ("What the paper says of it:", claim_list(entry.claims))
    if not (entry.results or entry.claims):
        yield "**No verdict:** it holds no printed number, and no claim that we judge rests on it."
    notes = [(cells, note) for note, cells in entry.explanations]
    notes += [(f"Close means within {each.described}", each.reason) for each in entry.tolerances]
    if notes:
        listed = "\n".join(f"- *{escape(subject)}*: {escape(note)}" for subject, note in notes)
        yield from _folded(f"Notes on the numbers: {headline.tally(entry.scores)}", [listed])
    for evidence in entry.evidence:
        yield from _folded(
            f"Our evidence: {evidence.layout['title']}", list(shown(evidence, results, docs))[1:]
        )


def _folded(summary: str, paragraphs: Sequence[str]) -> list[str]:
    return [f"<details>\n<summary>{summary}</summary>", *paragraphs, "</details>"]


def shown(
    exhibit: Exhibit, results: Path, docs: Path, caption: str = "", scores: Sequence[Score] = ()
) -> Iterator[str]:
    """Its title, the table or figure, what it shows, and the command that makes it."""
    title, notes, finding = (escape(exhibit.layout[part]) for part in ("title", "notes", "finding"))
    yield f"**{title}{'.' * (not title.endswith('?'))}** {escape(caption)}".strip()
    if exhibit.layout["kind"] == "table":
        for panel in exhibit.layout["panels"]:
            yield from _panel(panel, {score.cell: score for score in scores})
    else:
        image = f"images/{exhibit.target}.png"
        copy_image(results / f"{exhibit.stem}.png", docs / image)
        yield f"![{title}](../{image})"
    yield from filter(None, (notes, finding))
    yield f"Remake it with `snakemake --cores all {exhibit.target}`."


def copy_image(source: Path, copy: Path) -> None:
    """In 256 colours, which the eye does not miss and which take a third of the room in the repository."""
    with Image.open(source) as image:
        image.convert("RGB").quantize(256, dither=Image.Dither.NONE).save(copy, optimize=True)


def _panel(panel: dict[str, Any], scores: Mapping[str, Score]) -> Iterator[str]:
    def labels(rows: list[list[dict[str, Any]]]) -> list[list[Label]]:
        return [
            [Label(_cell(cell, scores.get(cell.get("cell", ""))), cell["span"]) for cell in row]
            for row in rows
        ]

    if panel["heading"]:
        yield f"*{escape(panel['heading'])}*"
    yield grid(Panel(labels(panel["header"]), labels(panel["rows"]), stub=panel["stub"])).translate(MARKUP)


def _cell(cell: dict[str, Any], score: Score | None) -> str:
    if score is None:
        return str(cell["text"])
    if isinstance(score.reproduced, str):
        return str(cell["text"]) + f" (printed under {score.published})" * (score.verdict == "differs")
    failed = f" [{cell['failed']} failed]" if cell["failed"] else ""
    sign = "not comparable:" if score.verdict == "not comparable" else SIGNS[score.verdict]
    printed = f"{sign}{TIE}{score.published.replace('-', '−')}" + "†" * score.idle
    return f"{our_number(score, cell['digits'])}{failed}{LINE_BREAK}{printed}"


def _numbers(scores: Sequence[Score]) -> str:
    rows = [[score.cell, our_number(score), score.published, score.verdict] for score in scores]
    return grid(Panel([["Number", "Ours", "Printed", "Verdict"]], rows))


def claim_list(claims: Sequence[Claim]) -> str:
    return "\n".join(map(_claim, claims))


def _claim(claim: Claim) -> str:
    is_theory = claim.exhibit.startswith(("theorem", "proposition", "lemma"))
    place = f" ({headline.exhibit_name(claim.exhibit)})" if is_theory else ""
    grounds = (
        f"{claim.measure}: {claim.shown}, where the claim needs {claim.criterion}. {claim.placebo_sentence} "
        f"{claim.power_sentence} {claim.fragile} {claim.caveat}"
    )
    return f"- *{escape(claim.claim)}*{place} **{claim.label.capitalize()}.** {escape(grounds)}"
