"""The user's table: its columns, usable rows, weights and clusters."""
