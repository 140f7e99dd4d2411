import math

import pytest

from latentecon.replication.report.headline import (
    overall_sentence,
    paper_sentences,
    results,
    results_sentence,
)
from latentecon.replication.scoring.comparisons import Comparison
from latentecon.replication.scoring.scorecard import Tolerance, judge, score_paper


def verdict(published, reproduced, *, tolerances=(), replications=500, data="simulation", **more):
    return judge(published, Comparison("table1", "a", reproduced, data, **more), tolerances, replications)[0]


@pytest.mark.parametrize(
    ("published", "reproduced", "expected"),
    [
        ("0.13", 0.1349, "match"),
        ("0.130", 0.1349, "differs"),
        ("-0.04", -0.0449, "match"),
        ("-0.04", 0.04, "differs"),
        ("83", 83, "match"),
        ("83", 84, "differs"),
        ("NATO", "NATO", "match"),
        ("NATO", "Arab League", "differs"),
        ("0.13", math.nan, "differs"),
    ],
)
def test_the_printed_digits_give_the_rounding(published, reproduced, expected):
    assert verdict(published, reproduced) == expected


def test_both_sides_have_monte_carlo_error():
    edge = 1 + 0.005 + 3 * math.sqrt(0.01**2 + 0.01**2)
    assert verdict("1.00", edge - 1e-6, mc_se=0.01) == "match"
    assert verdict("1.00", edge + 1e-6, mc_se=0.01) == "differs"


def test_only_the_first_tolerance_that_fits_applies():
    narrow, wide = Tolerance("table1", "", "a", absolute=0.1), Tolerance("table1", "", relative=0.5)
    assert verdict("2.00", 2.09, tolerances=[narrow, wide]) == "close"
    assert verdict("2.00", 2.9, tolerances=[narrow, wide]) == "differs"
    assert verdict("2.00", 2.9, tolerances=[wide]) == "close"
    assert verdict("2.00", 2.09, tolerances=[Tolerance("table2", "", absolute=1)]) == "differs"


@pytest.mark.parametrize("run", [{"data": "stand-in"}, {"replications": 499}, {"paper_settings": False}])
@pytest.mark.parametrize(("published", "reproduced"), [("0.5", 0.5), ("NATO", "NATO")])
def test_even_the_printed_value_is_not_checked_outside_the_papers_settings(run, published, reproduced):
    assert verdict(published, reproduced, **run) == "not checked"


def test_every_printed_number_gets_a_row_and_the_sentences_follow_the_rows():
    printed = {(f"table{table}", cell): "1.0" for table in (1, 2, 3) for cell in "abc"} | {
        ("text", "N"): "98"
    }
    ours = {"table1": (1, 1, 1), "table2": (1, 1, 5), "table3": (1, 5, 5)}
    comparisons = [
        Comparison(exhibit, cell, value, "real", calibrated=exhibit == "table1", note="Why.")
        for exhibit, values in ours.items()
        for cell, value in zip("abc", values, strict=True)
    ]
    scores = score_paper("paper", printed, comparisons, [], 500)
    assert scores[5].row()["note"] == "Off by 4, where a match allows 0.05. Why."
    assert overall_sentence(scores).startswith(
        "Of the 10 numbers that the papers print, 6 match, 3 differ and 1 were not checked. 3 of the 6"
    )
    assert paper_sentences(scores) == (
        "Reproduced: Table 1 (3 of 3 agree, calibrated). Reproduced in part: Table 2 (2 of 3 agree). "
        "Not reproduced: Table 3 (1 of 3 agree). Not checked: the numbers in the prose."
    )


@pytest.mark.parametrize(
    ("ours", "flags", "expected"),
    [
        ((1, 1, 1, 5), {}, ("reproduces as stated", 3, 4, "Ours")),
        ((1, 1, 1, 5), {"calibrated": True}, ("reproduces once a gap is filled", 3, 4, "Ours")),
        ((1, 1, 1, 5), {"departure": True}, ("only by departing from the text", 3, 4, "Ours")),
        ((1, 1, 5, 5), {"calibrated": True}, ("does not reproduce", 2, 4, "")),
        ((1, 1, 1, 1), {"informative": False}, ("no evidence", 0, 0, "")),
        ((1, 1, 1, 1), {"comparable": False}, ("not comparable", 0, 0, "")),
        ((1, 1, 1, 1), {"paper_settings": False}, ("not checked", 0, 0, "")),
    ],
)
def test_a_result_has_one_verdict(ours, flags, expected):
    printed = {("table1", cell): "1.0" for cell in "abcd"}
    comparisons = [
        Comparison("table1", cell, value, "real", reading="Ours", **flags)
        for cell, value in zip("abcd", ours, strict=True)
    ]
    (result,) = results(score_paper("paper", printed, comparisons, [], 500))
    assert (result.verdict, result.agree, result.judged, result.reading) == expected
    assert result.reason


def test_chance_ties_do_not_carry_a_result():
    printed = {("table1", cell): "1.0" for cell in "abcd"}
    comparisons = [Comparison("table1", cell, 1, "real", informative=False) for cell in "abc"]
    scores = score_paper("paper", printed, [*comparisons, Comparison("table1", "d", 5, "real")], [], 500)
    assert list(scores[0].row())[-2:] == ["note", "informative"]
    assert results_sentence(scores).endswith(
        "none only by departing from its text, and 1 does not reproduce."
    )
    assert results(scores)[0].gap == "We get 5.0 for a printed 1.0."
    assert "3 agree by construction or by chance" in overall_sentence(scores)


def test_a_near_miss_shows_enough_digits_to_tell_it_from_a_match():
    (score,) = score_paper("paper", {("t", "a"): "0.100"}, [Comparison("t", "a", 0.100503, "real")], [], 500)
    assert score.reason == "Off by 0.000503, where a match allows 0.0005."
