"""What does each channel encode, beyond what the other feature spaces explain?"""
