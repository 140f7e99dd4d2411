"""Count each page's words for `search_scorer.js`. Sphinx knows only whether a page has a word."""

import json
import re
from collections import Counter
from pathlib import Path
from typing import Any

COUNTS = "word_counts.js"


def write_counts(app: Any, error: Exception | None) -> None:
    if error is None:
        texts = {page: app.env.get_doctree(page).astext().lower() for page in sorted(app.env.found_docs)}
        counts = {page: Counter(re.findall(r"[a-z]\w+", text)) for page, text in texts.items()}
        script = f"const WORD_COUNTS = {json.dumps(counts, separators=(',', ':'))};\n"
        Path(app.outdir, "_static", COUNTS).write_text(script, encoding="utf-8")


def load_counts(app: Any, page: str, *others: Any) -> None:
    if page == "search":
        app.add_js_file(COUNTS)


def setup(app: Any) -> None:
    app.connect("build-finished", write_counts)
    app.connect("html-page-context", load_counts)
