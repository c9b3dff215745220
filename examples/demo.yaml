# The demo: what differs from config.yaml while bids/ is empty. The data is simulated.
analyses: [envelope, compression, decoding, timing, sensitivity]
task: reading
speech:
  sync:
    channel: MIC
  script: sourcedata/{task}.txt
compression:
  units: 12
  hidden: 24
embeddings:
  compression:
    dimensions: 16
decoding:
  inputs: [channels]
  targets: [syllables, static, contextual_compressed, wordnet_clusters]
sensitivity:
  targets: [syllables]
  effects: [0, 0.2, 0.4, 0.8]
  repeats: 10
  word_shares: [0.5]
  n_shifts: 100
