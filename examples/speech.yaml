# `ieeg-speech demo --speech FILE`: real speech without a transcript, over a simulated brain.
analyses: [envelope, compression, decoding]
speech:
  words: auto
  corrected: sourcedata/sub-{subject}/{stem}_corrected.TextGrid
  sync: {event: audio_start}
embeddings:
  contextual: google-bert/bert-base-multilingual-cased
compression:
  models: [pca, ae]
  units: 8
decoding:
  inputs: [channels, ae]
  models: [linear]
  targets: [syllables, contextual]
