"""The questions that the workflow answers. Each takes arrays and gives tables."""
