# Raw ECoG of a patient who hears five words, with the sound recorded in the channel AUDIO.
bids_root: path/to/ecog-words
language: en
speech:
  audio_channel: AUDIO
  words: sourcedata/sub-{subject}/{stem}_words.tsv
  words_clock: recording
words:
  # Every word is a stimulus, also the common ones.
  stop_words: []
decoding:
  targets: [word]
  # There are 56 trials.
  min_words: 40
responses:
  contrasts:
    # Some trials are silent videos of the same words.
    heard: [[drive, known, last, meant, press], [silent]]
