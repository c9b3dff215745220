"""The analyses on data in memory, by the same steps as in the workflow."""
