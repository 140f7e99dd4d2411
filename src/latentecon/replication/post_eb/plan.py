from latentecon.replication.post_eb.config import Config
from latentecon.replication.plan import Counts, Design


def experiments(config: Config, counts: Counts) -> dict[str, list[Design]]:
    return {}
