# OpenNeuro ds005574: patients listen to an English podcast. There is no events.tsv, and the word
# times are taken to count from the start of each recording.
bids_root: path/to/ds005574
task: podcast
language: en
speech:
  # Without audio the envelope is speech or silence. If you have fetched the sound, name it:
  # audio: stimuli/podcast.wav
  words: stimuli/spectral/transcript.tsv
  sync:
    offset: 0
