# Forecast stored ECoG band power (10 Hz, one file of 281 s): 3 s predict the next second.
# The one file is split in time. Set bids_root to the dataset.
analyses: [forecast]
forecast:
  features: none
  lookback: 30
  horizon: 10
  # Small networks, for so little data.
  dense_units: 32
  seq2seq_units: 16
  tcn: {filters: 8, dilations: [1, 2, 4]}
  wavenet: {filters: 8, dilations: [1, 2, 4, 8, 16]}
  training: {epochs: 20, batch_size: 128, learning_rate: 0.005}
