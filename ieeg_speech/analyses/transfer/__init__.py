"""Does a decoder that is trained on other patients help a new one?"""
