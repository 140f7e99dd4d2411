# The start and the end of a run. A workflow that uses this one as a module keeps its own.

HOOKS = Hooks(ENGINE, logger, Path(CONFIG.results))


onstart:
    HOOKS.on_start()


onsuccess:
    HOOKS.on_success(log)


onerror:
    HOOKS.on_error(log)
