"""Which channels follow the sound envelope?"""
