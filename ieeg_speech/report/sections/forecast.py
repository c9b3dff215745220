"""How far ahead can a channel be predicted, and does a network beat linear regression?"""

TITLE = "Forecast"
