"""What is particular to a network that is observed: its number of groups, and its faults."""

from latentecon.released.forwarding import old_names

__getattr__ = old_names(__name__)
