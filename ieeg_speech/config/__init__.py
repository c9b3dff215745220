"""Typed settings: one module per section of config.yaml."""
