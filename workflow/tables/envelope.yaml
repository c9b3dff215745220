envelope:
  subject:
  input:
  channel:
  rho: Spearman correlation with the envelope at the peak lag.
  ci_low:
  ci_high:
  lag_ms:
  p: Share of block shuffles whose own peak over lags is as large.
  p_fwer: The same, with each shuffle's peak over all channels.
  significant: Whether p_fwer (or p, see envelope.correction) is below envelope.alpha.
  null_rho: The size of rho that the shuffles' peak over channels exceeds at the rate alpha.
  envelope: What served as the envelope.
  reason: Why there is no p.
lag_profiles:
  subject:
  input:
  channel:
  lag_ms:
  rho: Spearman correlation with the envelope.
envelope_excerpt:
  subject:
  input:
  recording:
  channel: The channel or unit with the strongest correlation.
  time: Seconds on the recording's clock.
  signal: Its value, z-scored within the run.
  envelope: The envelope, z-scored within the run.
