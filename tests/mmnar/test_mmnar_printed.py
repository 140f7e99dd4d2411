from collections import Counter
from pathlib import Path

from latentecon.replication.mmnar.printed import printed_memberships, statistics
from latentecon.replication.scoring.comparisons import read_printed
from latentecon.replication.scoring.scorecard import printed_rounding

PRINTED = read_printed(Path(__file__).parents[2] / "resources/mmnar/printed.csv")


def test_every_printed_cell_is_listed():
    assert Counter(exhibit for exhibit, _ in PRINTED) == {"table1": 45, "table2": 294, "text": 14}


def test_the_prose_follows_from_the_printed_table():
    found = statistics(printed_memberships(PRINTED))
    assert len(found) == 12
    for name, value in found.items():
        assert abs(value - float(PRINTED["text", name])) <= printed_rounding(PRINTED["text", name]), name


def test_printed_weights_sum_to_one_but_for_one_firm():
    totals = printed_memberships(PRINTED).sum(axis=1)
    assert list(totals.index[(totals - 1).abs() > 0.0016]) == ["GPN"]
