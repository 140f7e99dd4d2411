"""The report, the record of provenance, and what a run says when it ends."""
