"""Referencing, band power, the sound envelope and synchronisation."""
