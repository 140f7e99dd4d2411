"""The batches of the Monte Carlo experiments. Read while the workflow is parsed, so it imports little."""

import json
from importlib import import_module

from latentecon.replication.config import Config
from latentecon.replication.simulation.plan import Design


class Experiment:
    def __init__(self, config: Config, paper: str, name: str) -> None:
        plan = import_module(f"latentecon.replication.{paper}.plan")
        planned: list[Design] = plan.experiments(getattr(config, paper), config.counts)[name]
        self.config, self.stem = config, f"{paper}/{name}"
        self.designs = {design.name: design for design in planned}
        self.module, _, self.function = f"{paper}.{plan.REPLICATE[name]}".rpartition(".")

    def batch_files(self) -> list[str]:
        return [
            f"{self.config.results}/batches/{self.stem}/{name}/{first}-{last}.parquet"
            for name, design in self.designs.items()
            for first, last in design.batches(self.config.batch_size)
        ]

    def batch_settings(self, design: str, first: str, last: str) -> str:
        batch = {"seed": self.config.seed, "stream": f"{self.stem}/{design}", "first": int(first)}
        rest = {"last": int(last), "design": self.designs[design].settings, "function": self.function}
        return json.dumps(batch | rest)
