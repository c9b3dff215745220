"""What ran, on which files."""
