"""A panel on a fixed network: slopes from changes within nodes, then one lasting effect for each node."""

from latentecon.released.forwarding import old_names

__getattr__ = old_names(__name__)
