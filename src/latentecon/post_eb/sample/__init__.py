"""The user's table: its columns, formula, usable rows, weights and clusters."""

from latentecon.released.forwarding import old_names

__getattr__ = old_names(__name__)
