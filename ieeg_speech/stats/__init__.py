"""Folds, lagged correlation, permutation tests and intervals."""
