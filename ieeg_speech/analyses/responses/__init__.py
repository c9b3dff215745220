"""Which channels respond to events, and to which more?"""
