from latentecon.replication.plan import Counts, Design
from latentecon.replication.post_eb.config import Config


def experiments(config: Config, counts: Counts) -> dict[str, list[Design]]:
    return {}
