"""Do a few learnt units keep what the channels carry?"""
