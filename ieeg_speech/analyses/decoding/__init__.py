"""Decode a property of each word from the brain signal, and judge the result."""
