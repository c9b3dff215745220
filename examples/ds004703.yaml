# OpenNeuro ds004703: patients listen to English conversation. events.tsv has a row per phone, and
# those are merged into words. The envelope is speech or silence.
bids_root: path/to/ds004703
task: PassiveListen
language: en
speech:
  words: events
