"""What jobs hand to each other on disk: signals, results and tables."""
