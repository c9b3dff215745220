# ieeg_filtered_speech of the BIDS examples (Holdgraf et al.): patients hear filtered sentences.
# Every trial names one wav, which holds the whole session. There is no transcript.
bids_root: path/to/ieeg_filtered_speech
language: en
analyses: [envelope, compression]
recordings:
  bad_events: ^bad$
speech:
  audio: stim_file
  sync: {offset: 0}
