"""Empirical Bayes for regression on network data, after Xu, "ML-Assisted Empirical Bayes Estimation"."""

from latentecon.network_eb.by_period import PeriodResults, fit_by_period
from latentecon.network_eb.model import NetworkEB, detect_groups
from latentecon.network_eb.panel.results import PanelResults
from latentecon.network_eb.results import NetworkEBResults
from latentecon.network_eb.simulate import NetworkSample, simulate_block_model, simulate_network_data

__all__ = [
    "NetworkEB",
    "NetworkEBResults",
    "NetworkSample",
    "PanelResults",
    "PeriodResults",
    "detect_groups",
    "fit_by_period",
    "simulate_block_model",
    "simulate_network_data",
]
