# OpenNeuro ds004993: patients hear a TIMIT sentence at each event, and timit5 repeats ten of them.
# TIMIT is licensed, so add each sentence yourself, as in stimuli/fcaj0_si1479.wav and .TextGrid.
bids_root: path/to/ds004993
task: timit5  # or [timit4, timit5]
language: en
speech:
  audio: stimuli/{trial_type}.wav
  words: stimuli/{trial_type}.TextGrid
  # The other event is a tone.
  rows: {trial_type: "*_s*"}
