tables:
  compression:
    compression: subject model train_loss val_loss n_significant largest_rho n_channels n_units
    compression_curves: subject model epoch train_loss val_loss
    compression_notes: subject target level text
  contamination:
    contamination: subject recording channel r null_r p_fwer flagged
    contamination_notes: subject target level text
  decoding:
    decoding: subject input target model protocol metric score ci_low ci_high chance control p verdict p_corrected p_control null_95 collapsed n_words
    decoding_metrics: subject input target model protocol metric score
    decoding_controls: subject input target model protocol name n_words score control p
    decoding_confusions: subject input target model protocol true predicted count
    decoding_curves: subject input target model protocol fold epoch train_loss val_loss train_score val_score chosen
    decoding_notes: subject target level text
  envelope:
    envelope: subject input channel rho ci_low ci_high lag_ms p p_fwer significant null_rho envelope reason
    lag_profiles: subject input channel lag_ms rho
    envelope_excerpt: subject input recording channel time signal envelope
    envelope_notes: subject target level text
  forecast:
    forecast: subject channel model mode split mae mae_ci_low mae_ci_high r r_ci_low r_ci_high reach_ms n_windows n_blocks
    forecast_horizon: subject channel model mode split lead_ms mae mae_ci_low mae_ci_high r r_ci_low r_ci_high
    forecast_comparison: subject channel model mode gain ci_low ci_high p p_corrected beats_linear
    forecast_preprocessing: subject channel preprocessing mae r r_ci_low r_ci_high r_first_step
    forecast_channels: subject channel rank chosen sound linear_r shift_r mean_mae shift_mae linear_mae
    forecast_splits: subject recording split start stop preprocessing
    forecast_rolling: subject channel model mode recording time actual predicted
    forecast_curves: subject channel model mode epoch train_loss val_loss
    forecast_notes: subject target level text
  keywords:
    keywords: subject n_trials n_folds accuracy_median accuracy_mad accuracy_mean accuracy_sd ci_low ci_high accuracy_balanced chance_practical top3 confidence n_classes repetitions aligned_to above_chance target_accuracy target_reached repetitions_to_target runs_to_target advice length_r length_p n_onsets onset_error_ms onset_lag_ms onset_jitter_ms
    keyword_schemes: subject n_trials n_folds accuracy_median accuracy_mad accuracy_mean accuracy_sd ci_low ci_high accuracy_balanced chance_practical scheme
    keyword_folds: subject scheme held_out n_trials accuracy c
    keyword_learning: subject n_trials n_folds accuracy_median accuracy_mad accuracy_mean accuracy_sd ci_low ci_high accuracy_balanced chance_practical n_runs repetitions
    keyword_trials: subject trial recording session word cue voice_onset brain_onset onset aligned_to reason predicted correct rank
    keyword_probabilities: subject trial candidate probability
    keyword_confusion: subject true predicted count
    keyword_words: subject word n_trials accuracy syllables
    keyword_electrodes: subject channel weight pattern
    keywords_notes: subject target level text
  meaning:
    meaning: target resource stand_in n_words n_unknown dimensions
    unknown_words: target word count
    word_map: target word x y
    embedding_compression: target method used dimensions train_loss val_loss similarity_r similarity_error
    similarities_kept: target method original compressed n_pairs
    word_similarities: target method word other cosine
    categories: target category n_words n_distinct silhouette typical_words
    category_similarities: target category other similarity
    meaning_notes: subject target level text
  provenance:
    provenance: item value
    input_files: file bytes sha256
    provenance_notes: subject target level text
  reconstruction:
    reconstruction: subject model target metric score ci_low ci_high chance p p_fwer significant test_seconds n_examples n_classes
    reconstruction_comparisons: subject model other target metric difference p p_fwer significant n_blocks
    reconstruction_models: subject model n_channels n_parameters training_seconds cpu_seconds
    reconstruction_curves: subject model epoch train_loss val_loss
    reconstruction_branches: subject branch importance peak_channel peak_frequency
    reconstruction_spatial: subject branch channel pattern weight
    reconstruction_spectral: subject branch frequency pattern gain power
    reconstruction_confusions: subject model true predicted count
    reconstruction_excerpt: subject source target time band value
    reconstruction_audio: subject model file wav_base64
    reconstruction_notes: subject target level text
  recordings:
    recordings: subject recording task duration rate line_frequency n_channels n_good n_bad_segments
    channels: subject recording channel type good reason relative_amplitude line_share burst_ratio x y z space
    sync: subject recording method offset drift_ppm match residual_ms audio_duration
    trends: subject recording features channel time before after
    recordings_notes: subject target level text
  sensitivity:
    sensitivity: subject target effect power ci_low ci_high n_words repeats
    sensitivity_by_words: subject target effect power ci_low ci_high n_words repeats
    sensitivity_limits: subject target n_words effect n_channels
    sensitivity_notes: subject target level text
  timing:
    timing: subject target time_ms metric score ci_low ci_high chance null_limit p_fwer significant
    encoding: subject target channel time_ms r2_baseline r2_gain p_fwer significant
    timing_notes: subject target level text
  words:
    words: subject recording word onset offset syllables kept reason position text sentence syllables_from
    word_errors: subject recording n_words substitutions deletions insertions word_error_rate
    words_notes: subject target level text
names:
  EnvelopeSettings: task features max_lag_ms lag_step_ms tail block_seconds n_shuffles n_bootstrap alpha correction
  InputError: ''
  NotApplicable: ''
  Signal: data rate names runs
  apply_keyword_decoder: decoder_path recording_path cues onsets config
  cochlear_envelope: samples rate
  envelope_test: features envelope settings seed clip_sd
  load_signal: path
  read_table: path
  reconstruct_speech: model_file recording
signal: spans by_run valid with_data
