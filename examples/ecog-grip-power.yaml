# ECoG band power at 10 Hz against grip force. Any recorded channel can serve as the envelope.
bids_root: path/to/ecog-grip-power
analyses: [envelope, compression]
speech:
  envelope_channel: FORCE
envelope:
  features: none
compression:
  features: none
  units: 10
