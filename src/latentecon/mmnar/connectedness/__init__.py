"""Who moves whom: Diebold and Yilmaz's decomposition of a VAR's forecast errors."""

from latentecon.released.forwarding import old_names

__getattr__ = old_names(__name__)
