"""Sphinx's settings. The pages are plain Markdown, so all that is particular to the site is here."""

import posixpath
import re
import sys
from pathlib import Path
from typing import Any

from pygments.lexers.python import PythonLexer

from latentecon import __version__

sys.path.insert(0, str(Path(__file__).parent))

project = "latentecon"
release = __version__
extensions = ["myst_parser", "formulas", "search_ranking"]
# The source is the whole checkout, since the manual links to the README and to the page of settings.
root_doc = "docs/index"
include_patterns = ["*.md", "docs/**", "config/README.md", "results/README.md"]
exclude_patterns = [".*", "site", "data"]
myst_enable_extensions = ["dollarmath"]
myst_dmath_double_inline = True
myst_heading_anchors = 4
smartquotes = False  # which would turn a flag's two hyphens into a dash
highlight_language = "text"

html_theme = "furo"
html_title = f"latentecon {release}"
html_static_path = ["static"]
html_css_files = ["manual.css"]
html_show_copyright = html_copy_source = html_use_index = False
html_math_renderer = "mathml"
html_search_scorer = str(Path(__file__).with_name("search_scorer.js"))


def add_navigation(app: Any, page: str, source: list[str]) -> None:
    """The sidebar repeats the front page's lists: a section for each heading, a page for each item."""
    if page != root_doc:
        return
    for section in source[0].split("\n## ")[1:]:
        links = re.findall(r"^- \[([^]]+)\]\(([^)#]+)\.md\)", section, re.MULTILINE)
        entries = [f"{title} </{posixpath.normpath(f'docs/{path}')}>" for title, path in links]
        options = [":hidden:", f":caption: {section.splitlines()[0]}"]
        if entries:
            source[0] += "\n".join(["\n```{toctree}", *options, "", *entries, "```\n"])


def setup(app: Any) -> None:
    app.add_lexer("snakemake", PythonLexer)
    app.connect("source-read", add_navigation)
