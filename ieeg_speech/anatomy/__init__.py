"""Where channels lie: from labels and positions to regions."""
