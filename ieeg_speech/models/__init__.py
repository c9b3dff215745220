"""Linear models, networks and their one training loop."""
