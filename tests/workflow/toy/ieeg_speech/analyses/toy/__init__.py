"""A toy analysis, to copy from: how large does each channel get?"""
