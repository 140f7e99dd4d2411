"""Distributions drawn as strips of dots, with lines for the values that they are compared with.

A picture may hold curves in place of strips.
"""

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from latentecon.replication.exhibits.kinds import DataKind


@dataclass(frozen=True)
class Strips:
    """What one such picture shows.

    Attributes:
        title: The question that it answers. Never the answer, since a short run draws it too.
        axis: What is measured.
        draws: Each strip's label and values.
        marks: Each line's label and value.
        data: What it was computed from.
        curves: Each curve's label and points (x, y).
        height: What the curves' height measures.
    """

    title: str
    axis: str
    draws: Mapping[str, Sequence[float]]
    marks: Mapping[str, float]
    data: DataKind = "simulation"
    curves: Mapping[str, Sequence[Sequence[float]]] = field(default_factory=dict)
    height: str = ""

    def write(self, path: Path) -> None:
        path.write_text(json.dumps(vars(self), default=lambda array: array.tolist()), encoding="utf-8")

    @classmethod
    def read(cls, path: Path) -> "Strips":
        return cls(**json.loads(path.read_bytes()))
