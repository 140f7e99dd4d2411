"""Whether the groups of a panel are real, and how many there are."""

from latentecon.released.forwarding import old_names

__getattr__ = old_names(__name__)
