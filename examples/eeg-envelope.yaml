# Preprocessed scalp EEG at 64 Hz, with the speech envelope stored as a channel.
bids_root: path/to/eeg-envelope
analyses: [envelope, compression]
speech:
  envelope_channel: ENV
envelope:
  features: none
compression:
  features: none
