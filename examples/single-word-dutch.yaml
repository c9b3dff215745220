# SingleWordProductionDutch (Verwoert et al.): patients read 100 words aloud, one per cue.
# The word is in the column `value`, and is timed by the voice after its cue.
bids_root: path/to/SingleWordProductionDutch-iBIDS
language: nl
speech:
  audio_channel: Audio
  words: events
decoding:
  min_words: 60
