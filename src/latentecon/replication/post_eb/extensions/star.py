"""The application that the paper announces and lacks: kindergarten teachers and later scores in STAR."""

import warnings
from typing import Any

import pandas as pd
from scipy.special import stdtrit

from latentecon.errors import LatentEconWarning
from latentecon.post_eb import PostEB

LATER_GRADES = ("1", "2", "3")
# Pupils were assigned to classes at random within schools, and small classes were the treatment.
FORMULA = "later ~ theta + small | school"


def kindergarten(pupils: pd.DataFrame, subject: str, grade: str) -> pd.DataFrame:
    """A row for each kindergarten pupil, with her `score` then and her `later` one in `grade`.

    Scores are in standard deviations of all pupils in the grade.
    """
    by_grade = pupils.groupby("grade")[subject]
    scored = pupils.assign(score=(pupils[subject] - by_grade.transform("mean")) / by_grade.transform("std"))
    first, later = (scored[scored["grade"] == own].set_index("pupil") for own in ("K", grade))
    rows = first[["teacher", "school", "score"]].assign(
        small=(first["class_type"] == "small").astype(float), later=later["score"]
    )
    return rows.reset_index(drop=True)


def fit_all(pupils: pd.DataFrame, seed: int, n_bootstrap: int) -> list[dict[str, Any]]:
    """Each subject and later grade, as JSON values."""
    return [
        {"subject": subject, "grade": grade}
        | fit_three_ways(kindergarten(pupils, subject, grade), seed, n_bootstrap)
        for subject in ("maths", "reading")
        for grade in LATER_GRADES
    ]


def fit_three_ways(rows: pd.DataFrame, seed: int, n_bootstrap: int) -> dict[str, Any]:
    """The slope on value added by each method: its estimate, standard error and 95% interval."""
    with warnings.catch_warnings(action="ignore", category=LatentEconWarning):
        model = PostEB.from_formula(FORMULA, rows, "teacher", "score", cluster="school")
        # The usual practice shrinks under a normal prior, and takes the result for the truth.
        normal = PostEB.from_formula(FORMULA, rows, "teacher", "score", prior="normal", cluster="school").fit(
            seed
        )
        naive = [normal.compare(std_errors=errors).loc["theta", "naive"] for errors in (False, True)]
    fits, warned = {}, {}
    for recipe in ("paper", "recommended"):
        with warnings.catch_warnings(record=True, action="always", category=LatentEconWarning) as caught:
            fits[recipe] = model.fit(seed, recipe=recipe, n_bootstrap=n_bootstrap)
        warned[recipe] = [str(warning.message) for warning in caught]
    paper, ours = ((fit.params["theta"], fit.std_errors["theta"]) for fit in fits.values())
    critical = stdtrit(rows["school"].nunique() - 1, 0.975)

    # The library stretches the paper's interval towards a prior-free estimate, which the paper does not.
    def symmetric(slope: float, error: float) -> list[float]:
        return [slope, error, slope - critical * error, slope + critical * error]

    return {
        "naive": symmetric(*naive),
        "paper": symmetric(*paper),
        "recommended": [*ours, *fits["recommended"].conf_int().loc["theta"]],
        "warnings": warned,
        "own_slope": _slope_within_classes(rows),
        "pupils": int(rows["score"].notna().sum()),
        "followed": int(rows.dropna().shape[0]),
        "teachers": int(rows.dropna(subset="score")["teacher"].nunique()),
        "schools": int(rows["school"].nunique()),
    }


def _slope_within_classes(rows: pd.DataFrame) -> float:
    """Of a pupil's later score on her own noise. The paper's method takes it to be zero."""
    both = rows.dropna()
    deviations = both[["score", "later"]] - both.groupby("teacher")[["score", "later"]].transform("mean")
    return float(deviations["score"] @ deviations["later"] / (deviations["score"] ** 2).sum())
