# Rebuild the speech envelope from preprocessed scalp EEG of people who listen. The envelope is
# stored in the channel ENV, and there is no audio. Add --config bids_root=<the dataset>.
analyses: [reconstruction]
speech:
  envelope_channel: ENV
reconstruction:
  models: [linear]
  targets: [envelope]
  features: none
  # Every run has the same stimulus, so the same stretch of each is held out.
  split: each_run
  # A listener's brain follows the sound.
  past_ms: 0
  future_ms: 400
  lag_step_ms: 15
