"""When around a word, and in which channels?"""
