"""Figures and pages. Reads the result tables and computes nothing."""
