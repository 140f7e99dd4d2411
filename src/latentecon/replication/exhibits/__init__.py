"""Tables and figures: how they are described, and how they are written."""
