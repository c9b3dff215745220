"""What an analysis declares about itself. The check, the targets and the report follow from it."""

from ieeg_speech.analyses.study import Analysis

__all__ = ["Analysis", "Files", "Options"]

# A rule's inputs by name, and its options as plain values.
Files = dict[str, list[str] | str]
Options = dict[str, object]
