"""How strong would a signal have to be to show?"""
