# Raw ECoG and deep-brain channels against grip force. At 19 s it is too short for a p-value.
bids_root: path/to/ecog-grip-raw
analyses: [envelope, compression]
speech:
  envelope_channel: MOV_RIGHT
cleaning:
  reference: bipolar
compression:
  units: 3
