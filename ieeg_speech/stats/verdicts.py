"""The one vocabulary of verdicts."""

DECODED, CONFOUNDED, NOT_DECODED = "decoded", "confounded", "not decoded"
# In `explained_by`: no one thing accounts for the result, but it is too weak to rule them out.
UNDETERMINED = "undetermined"
