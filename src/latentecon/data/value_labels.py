"""The labels that Stata, SPSS and R give to codes. Codes decide order and sign; labels only name them."""

import re
from collections import Counter
from collections.abc import Mapping

import pandas as pd

from latentecon.inputs.cells import clean_label
from latentecon.inputs.labels import label_key

ValueLabels = Mapping[float, str]

NO_ANSWER = re.compile(
    r"(?i)\b(no (answer|response|data)|non-?response|refus\w+|do(n.?t|es ?n.?t| not|es not) (know|apply)|dk"
    r"|missing|unknown|not (applicable|answered|asked|available|ascertained|stated|in universe)|inapplicable"
    r"|niu|n/a|(valid )?skip(ped)?|keine angabe)\b"
)


def distinct_labels(labels: ValueLabels) -> dict[float, str]:
    """Each code's own name, in the order of the codes. Codes that share a label show their number too."""
    names = {code: clean_label(labels[code]) or label_key(code) for code in sorted(labels)}
    counts = Counter(names.values())
    return {
        code: name if counts[name] == 1 else f"{name} ({label_key(code)})" for code, name in names.items()
    }


def labels_in_use(codes: pd.Series, labels: ValueLabels) -> dict[float, tuple[str, int]]:
    """For each labelled code that occurs, its label and its number of rows."""
    counts = codes[codes.isin(list(labels))].value_counts().sort_index()
    return {code: (labels[code], count) for code, count in counts.items()}


def means_no_answer(code: float, label: str, labels: ValueLabels) -> bool:
    """By its words, or as a negative code in a scale that otherwise starts from zero or one."""
    return bool(NO_ANSWER.search(label)) or (code < 0 and -code not in labels)
