"""Rewrite the generated part of a page that is otherwise written by hand."""

from pathlib import Path


def replace_block(page: Path, name: str, text: str) -> None:
    start, end = f"<!-- generated: {name} -->", f"<!-- end: {name} -->"
    before, rest = page.read_text(encoding="utf-8").split(start)
    after = rest.split(end)[1]
    page.write_text(f"{before}{start}\n{text.strip()}\n{end}{after}", encoding="utf-8")
