"""Which region does each channel lie in?"""
