"""The report as a reader meets it, on a desktop and on a phone."""

import pytest

from tests.browser import DESKTOP, PHONE, PROGRAMS, measure

READ = """
const all = (selector) => [...document.querySelectorAll(selector)];
const opening = all(".answers li, nav").map((part) => part.getBoundingClientRect().top);

document.querySelector('.results a[href="#mmnar_table1"]').click();
await new Promise((done) => setTimeout(done, 300));
const table = document.getElementById("mmnar_table1").parentElement.querySelector("table");
const top = table.getBoundingClientRect().top;
const arrives_open = table.checkVisibility() && 0 < top && top < innerHeight;

all("details").forEach((box) => { box.open = true; });
const edge = document.documentElement.clientWidth;
return {
  opening,
  arrives_open,
  overhang: document.documentElement.scrollWidth - edge,
  figures_fit: all("img").map((image) => image.getBoundingClientRect().right <= edge),
  tables_scroll: all(".scroll").map((box) => box.scrollWidth > box.clientWidth + 1),
  tables_say_so: all(".more").map((note) => note.offsetWidth > 0),
};
"""


@pytest.mark.parametrize("browser", PROGRAMS)
def test_the_report_fits_the_screen_and_its_links_open_their_exhibits(finished, browser, tmp_path):
    visits = [("report.html", width, READ) for width in (DESKTOP, PHONE)]
    desktop, phone = measure(browser, finished.results, visits, tmp_path)
    assert len(desktop["opening"]) == 4  # three answers and the contents, all on the first screen
    assert max(desktop["opening"]) < 800
    for screen in (desktop, phone):
        assert screen["arrives_open"] is True
        assert screen["overhang"] == 0
        assert len(screen["figures_fit"]) >= 13
        assert all(screen["figures_fit"])
        assert screen["tables_scroll"] == screen["tables_say_so"]
    assert set(phone["tables_scroll"]) == {True, False}
