"""The recommended recipe."""

from latentecon.released.forwarding import old_names

__getattr__ = old_names(__name__)
