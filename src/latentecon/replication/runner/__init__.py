"""All that serves Snakemake: what rules are written with, the start and end of a run, and its console."""
