"""Pupils simulated in the layout of Project STAR, for a run that cannot reach the real ones."""

import numpy as np
import pandas as pd

from latentecon.replication.simulation.streams import random_stream

N_SCHOOLS, CLASSES_IN_SCHOOL, PUPILS_IN_CLASS = 60, 4, 18
# The slope of each grade's scores on the kindergarten teacher's value added.
SLOPES = {"K": 1.0, "1": 0.5, "2": 0.3, "3": 0.2}


def simulate_star(seed: int) -> pd.DataFrame:
    """The real table's columns, with round numbers of our own. A pupil's ability enters all her scores."""
    rng = random_stream(seed, "post_eb/stand-in")
    teacher = np.arange(N_SCHOOLS * CLASSES_IN_SCHOOL).repeat(PUPILS_IN_CLASS)
    school = teacher // CLASSES_IN_SCHOOL
    value_added = rng.normal(0, 0.3, teacher.max() + 1)[teacher]
    lasting = rng.normal(0, 0.4, N_SCHOOLS)[school] + rng.normal(0, 0.6, len(teacher))
    pupils = pd.DataFrame({"pupil": np.arange(len(teacher)), "teacher": teacher, "school": school}).astype(
        str
    )
    pupils["class_type"] = np.where(teacher % CLASSES_IN_SCHOOL == 0, "small", "reg")
    grades = []
    for grade, slope in SLOPES.items():
        maths, reading = 500 + 50 * rng.normal(lasting + slope * value_added, 0.6, (2, len(teacher)))
        grades.append(pupils.assign(grade=grade, maths=maths, reading=reading))
    return pd.concat(grades, ignore_index=True)
