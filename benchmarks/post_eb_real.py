"""Both recipes on four real data sets, from the folder `reference` of LATENTECON_DATA.

python -m benchmarks.post_eb_real
"""

import os
import sys
import warnings
from pathlib import Path
from typing import Any

import pandas as pd

from latentecon import PostEB
from latentecon.errors import DataWarning

STAR = {"unit": "gktchid", "measurement": "gktmathss", "cluster": "gkschid"}
NET_OF_LUNCH = STAR | {"measurement_covariates": "gkfreelunch"}
SCHOOLS = {"unit": "school", "measurement": "mAch"}
ZONES = {"measurement": "theta25", "standard_error": "se25", "cluster": "state"}
DEATHS = {"measurement": "Death", "likelihood": "poisson", "exposure": "Exposure"}
MODELS: list[tuple[str, str, dict[str, Any]]] = [
    ("star_students", "gkfreelunch ~ theta | gkschid", STAR),
    ("star_students", "g3tmathss ~ theta + gkfreelunch | gkschid", NET_OF_LUNCH),
    ("star_students", "hsgrdcol ~ theta + gkfreelunch | gkschid", NET_OF_LUNCH | {"link": "logit"}),
    ("hsb82", "ses ~ theta", SCHOOLS),
    ("hsb82", "sector ~ theta", SCHOOLS | {"link": "logit"}),
    ("chetty_hendren_cz", "stayer25 ~ theta", ZONES),
    ("chetty_hendren_cz", "stayer25 ~ theta + log(se25)", ZONES),
    ("norberg", "OccGroup ~ theta", DEATHS),
]


def main() -> None:
    folder = Path(os.environ.get("LATENTECON_DATA", "data")) / "reference"
    if lacking := sorted({name for name, *_ in MODELS if not (folder / f"{name}.csv").is_file()}):
        sys.exit(f"{folder} lacks {', '.join(lacking)} (.csv). docs/data.md says where they are from.")
    warnings.simplefilter("ignore", DataWarning)
    for name, formula, options in MODELS:
        model = PostEB.from_formula(formula, pd.read_csv(folder / f"{name}.csv"), **options)
        for recipe in ("paper", "recommended"):
            with warnings.catch_warnings(record=True) as caught:
                fit = model.fit(recipe=recipe)
            lower, upper = fit.conf_int().loc["theta"]
            prior = f"prior mean {fit.prior.mean[0]:.3g}, sd {fit.prior.covariance.item() ** 0.5:.3g}"
            print(
                f"{name}: {formula}, {recipe}: {fit.params['theta']:.3g} ({lower:.3g}, {upper:.3g}); {prior}"
            )
            print(*(f"    {str(item.message).split('. ')[0]}\n" for item in caught), sep="", end="")


if __name__ == "__main__":
    main()
