from pathlib import Path

import pytest
import yaml

from latentecon.errors import InputError
from latentecon.replication.config import Config, validate_config
from tools.write_config import generated_files

ROOT = Path(__file__).parents[2]


def test_generated_files_are_current():
    stale = [
        name for name, text in generated_files().items() if (ROOT / name).read_text(encoding="utf-8") != text
    ]
    assert not stale, "run python tools/write_config.py"


def test_the_config_file_holds_the_defaults():
    assert validate_config(yaml.safe_load((ROOT / "config/config.yaml").read_bytes())) == Config()


def test_a_config_of_format_1_opens_whole():
    def holds(found, stored):
        if isinstance(stored, dict):
            return all(holds(found[key], value) for key, value in stored.items())
        return found == stored

    stored = yaml.safe_load((ROOT / "tests/stored/config_v1.yaml").read_bytes())
    assert holds(validate_config(stored).model_dump(mode="json"), stored)


def test_values_given_as_text_are_converted():
    assert validate_config({"data": {"prices": {"attempts": "2"}}}).data.prices.attempts == 2


@pytest.mark.parametrize(
    ("config", "message"),
    [
        ({"replicatons": 5}, "nearest valid key is replications"),
        ({"data": {"prices": {"sorce": "file"}}}, "nearest valid key is data.prices.source"),
        ({"mmnar": {"batch_size": 5}}, "nearest valid key is batch_size"),
        ({"replications": 0}, r"replications: .* 2 \(it is 0\)"),
        ({"data": {"prices": {"source": "yahoo"}}}, "'download' or 'stand-in'"),
        ({"results": "."}, "folder of its own"),
    ],
)
def test_a_bad_config_is_explained(config, message):
    with pytest.raises(InputError, match=message):
        validate_config(config)
