"""The model behind every unit's effect: a prior that may follow covariates and precision. See `fit.py`."""
