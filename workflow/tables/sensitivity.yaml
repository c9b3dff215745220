sensitivity: &power
  subject:
  target:
  effect: Standard deviation across words of the planted step, over the channel's own.
  power: Share of the simulations with the verdict `decoded`.
  ci_low: Lower end of its 95% Wilson interval.
  ci_high: Upper end of its 95% Wilson interval.
  n_words: Kept words that were used.
  repeats: Simulations.
  power_null: Share of the simulations that beat their null, whatever their controls say.
sensitivity_by_words: *power
sensitivity_limits:
  subject:
  target:
  n_words: Kept words that were used.
  effect: The effect that is found 80% of the time, interpolated; missing if none was.
  n_channels: Channels that carried it.
