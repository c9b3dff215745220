"""Speech in intracranial EEG, from raw BIDS recordings to a report.

Only the names in `ieeg_speech.api` are public. Every other module is private to the workflow.
"""

__version__ = "0.1.0"
