"""`shrink` and its results: each unit's effect, with its interval and rank. Start at `model.py`."""
