"""What the user hands to `PostEB`: the formula, the table's usable rows, and the other arguments."""
