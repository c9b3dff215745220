decoding:
  subject:
  input:
  target:
  model:
  protocol:
  metric:
  score: The cross-validated score, as a fraction.
  ci_low:
  ci_high:
  chance: The score of guessing; the majority class's share for accuracy, the null's mean for cosine.
  control: The best control's score on all words. Equals chance where no control has any knowledge.
  p: Share of the null that reaches the score.
  verdict: "`decoded`, `confounded` (beats its null but not its control) or `not decoded`."
  p_corrected: p after correction over all rows of this table. The verdict uses this one.
  p_control: The largest p of the tests in decoding_controls.tsv.
  null_95: The 95th percentile of the null.
  collapsed: Whether the decoder gave nearly every word the same class or vector.
  n_words: Words that were decoded.
decoding_metrics:
  subject:
  input:
  target:
  model:
  protocol:
  metric: "balanced_accuracy, accuracy, cosine, rank_auc or topK: retrieval among a fold's words."
  score:
decoding_controls:
  subject:
  input:
  target:
  model:
  protocol:
  name: "`window length`, `word identity` or `unseen words`."
  n_words: Words on which the two scores are compared.
  score: The decoder's score on them.
  control: The control's score on them.
  p: One-sided p for the decoder beating the control, with distinct words as observations.
decoding_confusions:
  subject:
  input:
  target:
  model:
  protocol:
  "true": The word's class.
  predicted: The decoder's answer.
  count: Words.
decoding_curves:
  subject:
  input:
  target:
  model:
  protocol:
  fold: The fold, from 1.
  epoch:
  train_loss:
  val_loss:
  train_score: Accuracy, or mean cosine, on the training data during the epoch.
  val_score: The same on the data that chooses the stopping point.
  chosen: The options that the search chose in this fold.
