# Forecast stored scalp EEG (64 Hz, ten runs of 50 s): half a second predicts the next quarter.
# The runs are split by file. Set bids_root to the dataset.
analyses: [forecast]
forecast:
  features: none
  models: [shift, linear, dense]
  lookback: 32
  horizon: 16
  stride: 4
  dense_units: 64
  training: {epochs: 15, batch_size: 128}
