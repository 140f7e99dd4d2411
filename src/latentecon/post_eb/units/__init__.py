"""Each unit's own effect: its estimate, interval, tail probabilities and rank. `hierarchy.py` has the model."""
