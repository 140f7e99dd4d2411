"""Where the modules and names of earlier releases are now. Old programs, pickles and captions use them."""

from latentecon.released.names import mmnar, network_eb, post_eb, replication, shared

_TABLES = (shared, mmnar, network_eb, post_eb, replication)

# An old module, and the modules that now hold what it held.
MOVED_MODULES: dict[str, tuple[str, ...]] = {
    old: new for table in _TABLES for old, new in table.MODULES.items()
}

# A name that was changed, or that left a module which still exists, as "module:name".
MOVED_NAMES: dict[str, str] = {old: new for table in _TABLES for old, new in table.NAMES.items()}
