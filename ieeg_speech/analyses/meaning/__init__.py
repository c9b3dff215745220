"""Make the semantic targets, and describe them. No brain data comes in here."""
