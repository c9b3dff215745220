"""The list of analyses, and the way from a config to jobs, skips and problems."""
