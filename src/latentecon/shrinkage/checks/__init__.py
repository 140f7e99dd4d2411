"""Tests of the measurements' assumptions. Each that fails gives a warning with its cure."""
