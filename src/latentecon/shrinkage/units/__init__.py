"""Each unit's effect, with its interval, tail probabilities and rank. `hierarchy.py` has the model."""
