"""One module per analysis: its findings, its part of a page, and its methods text."""
