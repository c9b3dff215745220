"""How well can a few command words be told apart, and is more data needed?"""
