"""Does the sound leak into the electrodes?"""
