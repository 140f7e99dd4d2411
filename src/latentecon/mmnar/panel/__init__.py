"""From a user's table of series, or of prices, to a balanced panel that a VAR can be fitted to."""

from latentecon.released.forwarding import old_names

__getattr__ = old_names(__name__)
