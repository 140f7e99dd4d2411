"""What has moved out of `network_eb`."""

MODULES: dict[str, tuple[str, ...]] = {
    "network_eb.labels": ("inputs.nodes", "inputs.labels", "inputs.wording"),
}

NAMES: dict[str, str] = {
    "network_eb.results:FitRecord": "released.network_eb:FitRecord",
}
