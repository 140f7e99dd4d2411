"""Damaged files end in a result or an `InputError`, and never in another error or a library's warning.

LATENTECON_FUZZ=N tries N damaged files for each sample. A failure leaves its file in pytest's folder.
"""

import io
import os
import random
import re

import networkx as nx
import pandas as pd
import pytest

from latentecon.data import variables
from latentecon.data.edges import read_edges
from latentecon.data.panel import read_panel
from latentecon.data.prices import read_prices
from latentecon.data.reader import read_table
from latentecon.errors import InputError
from tests.data import test_network_files as networks
from tests.data import test_panel_files as panels
from tests.data import test_price_files as prices
from tests.data import test_reader_forms as tables

ROUNDS = int(os.environ.get("LATENTECON_FUZZ", 12))
PIECES = [
    *(character.encode() for character in "\n\r\t ,;|\"'.-+%$*#:/()[]<>=\\0\x00\x1aé²٣−\ufeff"),
    *(b"", b"\xff", b"\n\n", b"NA", b"nan", b"inf", b"1e999", b"-1", b"9" * 30, b"9" * 5000, b"Total", b"a"),
    *(b"31.02.2021", b"0000-00-00", b"9999-12-31 24:00", b"1,5", b"1.234", b"date", b"weight", b"*Edges"),
    *(b" " * 5000, b"\n" * 5000),
]


def written(frame, writer, **options):
    getattr(frame, writer)(buffer := io.BytesIO(), **options)
    return buffer.getvalue()


def every_column(path):
    table = read_table(path)
    for column in range(len(table.columns)):
        for read in (
            variables.numbers_or_categories,
            variables.numbers_or_yes_no,
            variables.factor,
            variables.periods,
        ):
            attempt(read, table, column)


def network(path):
    attempt(read_edges, path, networks.NODES)
    read_edges(path)


def attempt(read, *arguments):
    try:
        read(*arguments)
    except InputError as error:
        assert 0 < len(str(error)) < 2000


FRAME = pd.DataFrame({"id": tables.IDS, "y": tables.VALUES, "date": pd.date_range("2020", periods=4)})
LONG = prices.bars()[["Open", "Close"]].rename_axis(columns="firm").stack().rename("v")
SAMPLES = {
    **{name: (network, text) for name, text in networks.FILES.items()},
    "a.graphml": (network, "\n".join(nx.generate_graphml(nx.Graph([("a", "b", {"weight": 2}), ("b", "c")])))),
    "edges.csv": (network, "a b 1\nb c 2\nc a 1\n"),
    "a.mtx": (network, "%%MatrixMarket matrix coordinate real general\n3 3 2\n2 1 1\n3 1 2\n"),
    "fred": (read_panel, panels.fred()),
    "french": (read_panel, panels.french()),
    "aligned": (read_panel, panels.french(mark=" ")),
    "long": (read_panel, LONG.to_csv(sep=";", decimal=",", date_format="%d.%m.%Y")),
    "rows": (read_panel, LONG.unstack(0).to_csv(date_format="%m/%d/%y")),
    "yfinance": (read_prices, prices.download(A=prices.bars(), B=prices.bars()).swaplevel(axis=1).to_csv()),
    "stooq": (read_prices, prices.bars().tz_localize("UTC").to_csv()),
    **{
        name: (every_column, tables.FORMS[name])
        for name in ("currency", "totals", "export details", "utf-16", "gzip")
    },
    "stata": (every_column, written(FRAME, "to_stata", time_stamp=pd.Timestamp("2020"))),
    "parquet": (every_column, written(FRAME, "to_parquet", compression=None)),
}


def damaged(data, rng):
    for _ in range(rng.choice([1, 1, 2, 3, 6])):
        # Damage a byte, a field or a line.
        parts = re.findall(rng.choice([rb"(?s).", rb"[\w.]+|[^\w.]", rb"[^\n]*\n|[^\n]+"]), data) or [b""]
        here, there, piece = rng.randrange(len(parts)), rng.choice(parts), rng.choice(PIECES)
        change = rng.choice(
            [piece, piece, piece + parts[here], b"", there, parts[here] * 2, rng.randbytes(1), None]
        )
        data = b"".join(parts[:here] if change is None else [*parts[:here], change, *parts[here + 1 :]])
    return data


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", SAMPLES)
def test_damaged_files(tmp_path, name):
    read, sample = SAMPLES[name]
    rng, path = random.Random(name), tmp_path / name
    for _ in range(ROUNDS):
        path.write_bytes(damaged(sample if isinstance(sample, bytes) else sample.encode(), rng))
        attempt(read, path)
