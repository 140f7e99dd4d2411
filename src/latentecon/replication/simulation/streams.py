"""Random streams that depend on the master seed, a name and a number, and on nothing else."""

import hashlib

import numpy as np


def random_stream(seed: int, name: str, replication: int = 0) -> np.random.Generator:
    key = int.from_bytes(hashlib.sha256(name.encode()).digest()[:16], "little")
    return np.random.Generator(np.random.SFC64(np.random.SeedSequence(seed, spawn_key=(key, replication))))
