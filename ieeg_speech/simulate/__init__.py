"""Datasets with a known answer. The demo is one of them."""
