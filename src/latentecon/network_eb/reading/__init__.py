"""From the user's tables, formulas and labels to checked arrays."""
