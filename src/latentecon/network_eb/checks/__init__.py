"""Warnings about what a fit can and cannot say."""
