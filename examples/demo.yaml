# The demo: what differs from config.yaml while bids/ is empty. The data is simulated.
task: reading
speech:
  sync:
    channel: MIC
  script: sourcedata/{task}.txt
compression:
  units: 12
  hidden: 24
