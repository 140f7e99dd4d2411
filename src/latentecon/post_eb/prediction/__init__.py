"""Predictions for new rows, from plain numbers that a pickle can hold."""
