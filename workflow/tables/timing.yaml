timing:
  subject:
  target:
  time_ms: Centre of the window, from word onset.
  metric:
  score:
  ci_low:
  ci_high:
  chance: The null's mean.
  null_limit: What the shifts' peak over time exceeds at the rate timing.alpha.
  p_fwer: Share of shifts whose peak over time reaches the score.
  significant: Whether p_fwer is below timing.alpha.
encoding:
  subject:
  target: The embedding.
  channel:
  time_ms: Centre of the bin, from word onset.
  r2_baseline: Cross-validated share of variance that envelope, word rate and duration explain.
  r2_gain: The share that the embedding adds.
  p_fwer: Share of shifts whose peak over channels and times reaches the gain.
  significant: Whether the gain is positive and p_fwer is below timing.alpha.
