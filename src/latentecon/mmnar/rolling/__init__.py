"""Connectedness and groups in a window that moves through a panel."""
