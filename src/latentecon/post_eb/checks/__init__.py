"""Tests of a fit and of its assumptions. Each that fails gives a warning with its cure."""
