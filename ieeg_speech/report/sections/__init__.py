"""One module per stage: its findings, its part of a page, and its methods text."""
