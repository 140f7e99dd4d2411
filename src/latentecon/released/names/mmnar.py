"""What has moved out of `mmnar`."""

MODULES: dict[str, tuple[str, ...]] = {
    "mmnar.checks": ("inputs.arguments", "inputs.wording"),
}

NAMES: dict[str, str] = {}
