"""The manual's site in a browser. It skips unless `python -m tools.build_site` has built the site."""

import pytest

from tests.browser import DESKTOP, PHONE, PROGRAMS, measure
from tests.project import ROOT

SITE = ROOT / "site"
WIDTHS = """
const formulas = [...document.querySelectorAll(".formula")];
return {
  overhang: document.documentElement.scrollWidth - document.documentElement.clientWidth,
  cut_off: formulas.filter((box) => box.scrollWidth > box.clientWidth + 1).map((box) => box.textContent),
  lacks_font: formulas.length > 0 && ![...document.fonts].some((font) => font.status == "loaded"),
};
"""
SEARCH = """
for (let tries = 0; tries < 200 && !document.querySelector(".search-summary")?.textContent; tries++) {
  await new Promise((go) => setTimeout(go, 50));
}
return [...document.querySelectorAll("ul.search li > a")].map((link) => link.pathname);
"""


@pytest.mark.parametrize("browser", PROGRAMS)
def test_pages_and_formulas_fit_the_screen_and_search_puts_the_subject_first(browser, tmp_path):
    if not (SITE / "index.html").exists():
        pytest.skip("the site has not been built")
    pages = [page for page in sorted(SITE.glob("docs/methods/*.html")) if b'"formula"' in page.read_bytes()]
    visits = [(str(page.relative_to(SITE)), PHONE, WIDTHS) for page in pages]
    visits += [(visits[0][0], DESKTOP, WIDTHS)]
    *widths, teacher = measure(browser, SITE, [*visits, ("search.html?q=teacher", DESKTOP, SEARCH)], tmp_path)
    for (page, width, _), found in zip(visits, widths, strict=True):
        assert found == {"overhang": 0, "cut_off": [], "lacks_font": False}, (page, width)
    assert any(subject in teacher[0] for subject in ("shrink", "post_eb", "drift"))
