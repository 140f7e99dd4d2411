import gzip

import numpy as np

from tests.ids import case_id


def test_an_id_holds_no_time_and_no_address():
    assert case_id(gzip.compress(b"a,b", mtime=1)) == case_id(gzip.compress(b"a,b", mtime=2))
    assert case_id([object()]) == "(object)"


def test_an_id_says_what_the_case_is():
    assert case_id({"lags": 2, "panel": np.ones((3, 4))}) == "lags=2, panel=ndarray 3 by 4"
    assert case_id(lambda panel: panel.head(3)) == "panel.head(3)"
