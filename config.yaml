# Every option with its default. Put only what differs in a file of your own, and run
#   snakemake --cores 8 all --configfile study.yaml

# The dataset; only ever read. While this is unset and bids/ is empty, the demo runs.
bids_root: bids
# Tables, saved models, logs and intermediate files. It may be BIDS/derivatives/<name>.
results_dir: results
# The report starts at index.html in here.
reports_dir: reports
# What `all` runs. Also: trf, sensitivity, transfer, keywords, reconstruction, forecast.
analyses: [responses, envelope, compression, decoding, timing]
# `all`, or a list of labels such as ["01", "02"].
subjects: all
# The BIDS task, or several to pool, for analyses that name none. Unset: the only one.
task: null
# Of the speech, as a lower-case code: nl, en, ...
language: nl
# One seed for everything.
seed: 0
# For networks. `auto` takes a GPU that works; `cuda` also asks Slurm for one.
device: auto
# The Slurm partition of those jobs, if it is not the usual one.
gpu_partition: null
# Leave out subjects whose jobs failed in the last run, and name them in the report.
skip_failed: false

# Which recordings and channels are used.
recordings:
  # Use only these sessions. Empty: all.
  sessions: []
  # Use only these `acq-` labels. Empty: all.
  acquisitions: []
  # Types in channels.tsv to analyse. Empty: ECOG, SEEG and DBS, or EEG where there are none.
  channel_types: []
  # Channels to leave out, beside those that channels.tsv marks as bad.
  exclude_channels: []
  # Brain channels whose name is mistaken for that of a microphone or other input.
  keep_channels: []
  # {name in the header: name in channels.tsv}, or `by_position` to pair them row by row.
  rename_channels: {}
  # Accept recordings that are shorter than their sidecar says. Otherwise that is an error.
  cropped: false
  # Hz. Unset: PowerLineFrequency from the sidecar.
  line_frequency: null
  # Mask voltage that is zero, held or saturated. Off where every `features` is `none`.
  mask_held: true
  # Events and annotations that match this regular expression stay out of every statistic.
  bad_events: '^BAD$|(?i:^bad[_ ]|^art[ei]fact)'
  # {label: [onset code, offset code]}. Each such pair of events adds one, of that label.
  spans: {}

# Where the audio and the words are, and how they line up with the recording.
speech:
  # Under bids_root, with {subject}, {session}, {task}, {run} or {stem}. For a sound per event:
  # `stim_file`, or a pattern with any {column} of events.tsv.
  audio: 'sourcedata/sub-{subject}/{stem}.wav'
  # A channel of the recording, or a series in its NWB file, to use as the audio.
  audio_channel: null
  # Which track of the audio holds the speech, from 1. Unset: the mean of all.
  audio_track: null
  # A pattern like `audio`, naming a TextGrid, an ELAN file, a table or a recogniser's JSON. Or
  # `events` for events.tsv, or `stim_file` for a transcript beside each sound.
  words: 'sourcedata/sub-{subject}/{stem}.TextGrid'
  # Which rows are words or stimuli, as in {trial_type: word}. A * stands for any text.
  rows: {}
  # With `voice` the rows are cues, and each word is timed by the voice after it. `auto` does so
  # where a table's rows stand apart and are too long or too alike to be spoken words.
  onsets: auto
  # Seconds from a cue within which the voice is sought, and at least until the cue ends.
  onset_search: [-0.2, 2.0]
  # The word tier's name, its number from 1, or a recogniser's channel. Unset: found.
  tier: null
  # A pattern like `audio`, naming a table of timed phones. Unset: a phone tier or a lexicon.
  phones: null
  # Column names in a word table.
  columns:
    # Unset: word, item, text, token, label or trial_type; or value, where trial_type is `word`.
    word: null
    # Unset: onset, start, start_time, begin, tmin or xmin.
    onset: null
    # Unset: offset, end, end_time, stop, tmax or xmax, or else a duration column.
    offset: null
  # The unit of the word times.
  time_unit: s
  # What the word times count from. Those in events.tsv always count from the recording.
  words_clock: audio
  # Where the audio's time zero lies in the recording.
  sync:
    # The `trial_type` or `value` in events.tsv at which the audio starts.
    event: null
    # Which of them, from 1, if that event occurs more than once.
    occurrence: null
    # A recorded microphone channel to cross-correlate with the audio. Also corrects drift.
    channel: null
    # Seconds from the recording's start (or from `event`) to the audio's, or {stem: seconds}.
    offset: null
  # A recorded channel to use in place of the sound envelope.
  envelope_channel: null
  # A pattern like `audio`, naming the text that was read. Other speech is dropped.
  script: null
  # A pattern like `audio`, naming the uncorrected transcript, for its word error rate.
  automatic_words: null

# The word table.
words:
  # Words that are not decoded: the language's function words, or your own list.
  stop_words: default
  # `auto` prefers a syllable or phone tier. `pyphen` is plain hyphenation, which undercounts.
  syllables: auto

# From raw voltage to clean voltage.
cleaning:
  # Drop channels whose amplitude, line noise or spikes stand out from their type's.
  detect_noisy: true
  # How many times the median channel's value counts as standing out.
  noisy_ratio: 5.0
  # `auto` is `average` from eight contacts on, and `none` below. `bipolar` and `laplacian` use
  # neighbours, found from names such as LA1, LA2 and from positions.
  reference: auto
  # Judge and weigh channels by their loudness in the band, clip spikes before detrending, and pair
  # contacts by position. False: the plain steps of the thesis.
  robust: true
  # Remove the line frequency and its harmonics.
  notch: true

# From clean voltage to features.
band_power:
  # Hz.
  band: [60.0, 150.0]
  # Samples per second of the band power.
  rate: 100.0
  # Seconds in each Hann window of `stft`.
  stft_window: 0.1
  # `moving` is a fixed filter. `linear` fits a line to the whole run, test folds included.
  detrend: moving
  # Width of the moving mean that `moving` subtracts.
  detrend_seconds: 60.0
  # Clip band power at this many standard deviations. Unset: no clipping.
  clip_sd: 2.0

# Further feature spaces, for `trf.spaces` and the stimulus control of decoding.
stimulus:
  # Your own, as {whisper: {file: "features/{stem}.npy", rate: 50}}: the space array_whisper.
  arrays: {}
  # Wider vectors and arrays are reduced to this many principal components.
  dimensions: 50

# Word meaning. Nothing is downloaded until a decoding target needs it.
embeddings:
  # A Wikipedia2Vec, word2vec-text or GloVe file or URL. Unset: the language's Wikipedia2Vec.
  static: null
  # A Hugging Face id or folder, like BERT or GPT-2. Unset: BERTje for Dutch, else a BERT.
  contextual: null
  # A causal model, as a Hugging Face id or folder. Unset: GPT-2, for English or Dutch.
  surprisal: null
  # WordNet 3.0 as a folder, zip or URL. Unset: NLTK's.
  wordnet: null
  # Open Multilingual Wordnet as a .tab file, folder, zip or URL. Unset: NLTK's.
  omw: null
  # A table with the columns `word` and `english`, to use in place of `omw`.
  translations: null
  # Where downloads are kept. Studies can share it.
  cache_dir: resources
  # A contextual vector is the sum of this many last layers.
  layers: 4
  # One layer in place of that sum: 0 is the input's embedding, and -1 the last.
  layer: null
  # Categories in the `_clusters` targets.
  n_clusters: 5
  # The `_compressed` targets.
  compression:
    # What makes the `_compressed` targets: pca, ae or vae.
    method: pca
    # Methods that the report compares.
    compare: [pca, ae, vae]
    # Size of the compressed vectors.
    dimensions: 50
    # Weight of the VAE's KL term.
    kl_weight: 0.0
    # How the autoencoders are trained.
    training:
      # Most passes over the training data.
      epochs: 150
      # Stop after this many epochs without a better validation loss. Unset: keep the last epoch.
      patience: 8
      # Examples per step.
      batch_size: 64
      # adam, or sgd with momentum 0.9.
      optimizer: adam
      # Step size.
      learning_rate: 0.002
      # L2 penalty.
      weight_decay: 0.0
      # Clip each gradient value at this size.
      clip: null

# The look of the report's figures. A change redraws the pages, and nothing else.
figures:
  # A seaborn style. Unset: open axes on white.
  style: null
  # A seaborn palette, or a list of colours. Unset: colours for colour-blind readers.
  palette: null
  # Any of Matplotlib's settings, such as {font.family: Arial, font.size: 8}.
  rc: {}

# Which region does each channel lie in?
anatomy:
  # The column of electrodes.tsv that names the region, or `none` to use the atlas alone. Unset: one
  # with a usual name, such as region or desikan_killiany, unless `atlas` is set.
  column: null
  # A NIfTI or MGZ volume of labels in MNI152 space. Unset: FreeSurfer's Desikan-Killiany.
  atlas: null
  # A text file with the number and the name of each of its labels.
  atlas_labels: null
  # A contact gets the region of the nearest grey matter within this many mm.
  depth_reach: 3.0
  # The same for an ECOG contact outside the brain.
  surface_reach: 10.0
  # Larger regions, as in {broca: [left parsopercularis, left parstriangularis]}.
  merge: {}

# Does the sound leak into the electrodes?
contamination:
  # Check every raw recording that has audio.
  enabled: true
  # Hz, as far as the recording's rate allows.
  band: [75.0, 1000.0]
  # Block shuffles in the null.
  n_shuffles: 2000
  # A channel is flagged below this family-wise p, in any one recording.
  alpha: 0.005

# Which channels respond to events, and to which more? Task and features follow `envelope`.
responses:
  # The BIDS task, or several to pool. Unset: the top-level `task`, or the only one.
  task: null
  # Use only channels in these, as in [insula, left precentral] or [left]. Empty: all.
  regions: []
  # stft, hilbert, morlet or none.
  features: null
  # `auto`: events.tsv if it lists trials, else speech onsets if there are enough, else words.
  events: auto
  # The events that are set against their baseline. Empty: all.
  labels: []
  # Such as {heard: [[word, sentence], [silence]]}: two lists of labels, to be compared.
  contrasts: {}
  # The column that holds the labels. Unset: trial_type, or for words the word.
  label_column: null
  # Seconds from the event.
  baseline: [-0.5, -0.2]
  # Seconds from the event in which a response is looked for.
  window: [-0.2, 1.0]
  # A speech onset is the first word after this much silence.
  pause_seconds: 0.5
  # Draws of the null.
  n_draws: 1000
  # A channel responds below this p, corrected over channels and time.
  alpha: 0.01

# Which channels follow the sound envelope, and at what lag?
envelope:
  # The BIDS task, or several to pool. Unset: the top-level `task`, or the only one.
  task: null
  # Use only channels in these, as in [insula, left precentral] or [left]. Empty: all.
  regions: []
  # stft, hilbert, morlet, or none for the stored channels as they are.
  features: stft
  # Lags run from minus to plus this.
  max_lag_ms: 200.0
  # Rounded to whole samples, and at least one.
  lag_step_ms: 10.0
  # `both` takes the peak of largest magnitude. `positive` hides suppressed channels.
  tail: both
  # Blocks to shuffle. Unset: as long as the data need, or circular shifts if under ten fit.
  block_seconds: null
  # Block shuffles in the null, and the most circular shifts.
  n_shuffles: 1000
  # Draws that widen the 95% interval for the choice of the peak lag.
  n_bootstrap: 1000
  # A channel is significant below this p.
  alpha: 0.01
  # Whether `significant` uses p_fwer, which allows for the number of channels, or p.
  correction: fwer

# Do a few learnt units keep what the channels carry?
compression:
  # The BIDS task, or several to pool. Unset: the top-level `task`, or the only one.
  task: null
  # Use only channels in these, as in [insula, left precentral] or [left]. Empty: all.
  regions: []
  # stft, hilbert, morlet or none.
  features: stft
  # Any of pca, ae, vae, lstm_ae, lstm_vae. The options below also hold for decoding.inputs.
  models: [pca, lstm_ae]
  # Size of the code, at most the number of channels.
  units: 30
  # Width of the LSTM layers around the code.
  hidden: 48
  # Width of the VAEs' Gaussian layer.
  gaussian_units: 256
  # Weight of the VAEs' KL term.
  kl_weight: 0.0
  # Length of the stretches that autoencoders train on, and of an LSTM's memory.
  sequence_seconds: 1.0
  # How autoencoders are trained.
  training:
    # Most passes over the training data.
    epochs: 30
    # Stop after this many epochs without a better validation loss. Unset: keep the last epoch.
    patience: 5
    # Examples per step.
    batch_size: 16
    # adam, or sgd with momentum 0.9.
    optimizer: adam
    # Step size.
    learning_rate: 0.01
    # L2 penalty.
    weight_decay: 0.0
    # Clip each gradient value at this size.
    clip: null

# What does each channel encode? Temporal response functions over feature spaces.
trf:
  # The BIDS task, or several to pool. Unset: the top-level `task`, or the only one.
  task: null
  # Use only channels in these, as in [insula, left precentral] or [left]. Empty: all.
  regions: []
  # stft, hilbert, morlet or none.
  features: stft
  # Also spectrogram, articulation, surprisal, static, contextual, ...: see docs/encoding.md.
  spaces: [envelope, onsets, phonemes, frequency]
  # First and last lag. Negative means that the brain leads, as a speaker's does.
  lags_ms: [-300.0, 700.0]
  # Signal and features are filtered down to frames this long; rounded to whole samples.
  lag_step_ms: 40.0
  # Contiguous cross-validation folds.
  folds: 5
  # Candidates, per frame of data, for features of unit variance. Unset: 0.001 to 10,000.
  penalties: null
  # A space must add this share of what the others explain. Less may be their own misfit.
  least_share: 0.02
  # Draws of the null.
  n_draws: 2000
  # A space is credited below this p, corrected over channels and spaces.
  alpha: 0.01

# Can a word's syllable count or meaning be read from the brain signal?
decoding:
  # The BIDS task, or several to pool. Unset: the top-level `task`, or the only one.
  task: null
  # Use only channels in these, as in [insula, left precentral] or [left]. Empty: all.
  regions: []
  # stft, hilbert, morlet or none.
  features: stft
  # strict, paper or both. `paper` can score well without any brain signal: see docs/methods.
  protocol: strict
  # Any of channels, pca, ae, vae, lstm_ae, lstm_vae.
  inputs: [channels, pca]
  # syllables, word, wordnet_clusters; static or contextual, or + _compressed, _clusters; the first
  # phone's phonemes, manner or place; column_<name> for a column of the transcript.
  targets: [syllables]
  # What a result must go beyond: any of trf.spaces. A target is spared its own.
  control_spaces: [envelope, onsets, duration, length, frequency, spectrogram, phonemes, stop_words]
  # Also run the linear decoder on each region's channels.
  by_region: false
  # Any of linear, cnn, rnn, gru, lstm. Under `strict`, linear always runs beside a network.
  models: [linear, cnn]
  # Also decode from all subjects' channels together, on the words that most of them spoke.
  combined: true
  # With more in all, each subject gives an equal number of principal components instead.
  combined_channels: 512
  # Cross-validation folds.
  folds: 5
  # Time left unused between training and test windows under `strict`.
  gap_seconds: 2.0
  # The fixed windows of `strict`.
  windows:
    # Seconds from word onset, for `syllables` and `word`.
    syllables: [-0.1, 0.8]
    # Seconds from word onset, for all other targets.
    meaning: [-0.5, 0.5]
  # The linear model sees the mean of each such bin.
  linear_bin_seconds: 0.1
  # Networks see the mean of each such bin.
  network_bin_seconds: 0.02
  # With fewer usable words, decoding is skipped.
  min_words: 100
  # Most shifts of the labels against the signal in the null.
  n_shifts: 1000
  # Level of the tests behind a verdict, after correction over all results.
  alpha: 0.05
  # The `cnn` model.
  cnn:
    # Most passes over the training data.
    epochs: 50
    # Stop after this many epochs without a better validation loss. Unset: keep the last epoch.
    patience: 4
    # Examples per step.
    batch_size: 16
    # adam, or sgd with momentum 0.9.
    optimizer: adam
    # Step size.
    learning_rate: 0.0005
    # L2 penalty.
    weight_decay: 1.0e-05
    # Clip each gradient value at this size.
    clip: 0.5
    # Units of the fully connected layer before the output. Unset: no such layer.
    dense: 128
    # Of that layer: relu, tanh or sigmoid.
    activation: relu
    # Share of units dropped between layers.
    dropout: 0.15
    # {option: [values]}: every combination is tried inside each training fold.
    search: {}
    # Filters in the two layers.
    filters: [16, 32]
    # Filter length in bins.
    kernel: 6
    # Max-pooling size in bins.
    pool: 2
    # Keep every time step, or each filter's maximum.
    readout: flatten
  # The `rnn`, `gru` and `lstm` models.
  recurrent:
    # Most passes over the training data.
    epochs: 50
    # Stop after this many epochs without a better validation loss. Unset: keep the last epoch.
    patience: 8
    # Examples per step.
    batch_size: 16
    # adam, or sgd with momentum 0.9.
    optimizer: adam
    # Step size.
    learning_rate: 0.002
    # L2 penalty.
    weight_decay: 0.0
    # Clip each gradient value at this size.
    clip: 0.5
    # Units of the fully connected layer before the output. Unset: no such layer.
    dense: 128
    # Of that layer: relu, tanh or sigmoid.
    activation: relu
    # Share of units dropped between layers.
    dropout: 0.0
    # {option: [values]}: every combination is tried inside each training fold.
    search: {}
    # Stacked recurrent layers.
    layers: 2
    # Units per layer.
    hidden: 50

# When around a word, and in which channels? Uses the task and targets of `decoding`.
timing:
  # Seconds from word onset that are examined.
  span: [-0.6, 0.9]
  # Each time point is decoded from the two bins of this length around it.
  step_seconds: 0.1
  # For the encoding models. Unset: the first that decoding.targets uses.
  embedding: null
  # Vectors are reduced to this many principal components.
  components: 20
  # Draws in the nulls.
  n_shifts: 200
  # Family-wise level, over time points and over channels.
  alpha: 0.05

# How strong would a signal have to be for decoding to find it?
sensitivity:
  # Empty: decoding.targets. The task, features and folds are those of `decoding`.
  targets: []
  # Strengths to plant, in standard deviations of a channel's features.
  effects: [0.0, 0.05, 0.1, 0.2, 0.4, 0.8]
  # Channels that carry the planted signal.
  n_channels: 4
  # Simulations per effect and number of words.
  repeats: 20
  # Parts of the words for the learning curve, beside the whole.
  word_shares: [0.25, 0.5]
  # Shifts in each simulation's null.
  n_shifts: 200

# Does a decoder that is trained on other patients help a new one?
transfer:
  # Empty: decoding.targets. The task, features, folds and controls are those of `decoding`.
  targets: []
  # The part of the training words that the new patient gives. The others train on the rest.
  own_share: 0.25
  # Dimensions of the space that the patients share.
  components: 12
  # Level of the tests behind a verdict, after correction over patients and targets.
  alpha: 0.05

# How well can a few command words be told apart, and is more data needed?
keywords:
  # The BIDS task, or several to pool. Unset: the top-level `task`, or the only one.
  task: null
  # Use only channels in these, as in [insula, left precentral] or [left]. Empty: all.
  regions: []
  # morlet, stft, hilbert, or none for the stored channels as they are.
  features: morlet
  # Hz. Takes the place of band_power.band. Power is neither detrended nor clipped here.
  band: [70.0, 170.0]
  # Also decode from each region's channels alone.
  by_region: false
  # Where the trials are listed: in events.tsv, or in the file that speech.words names.
  trials: events
  # The column of events.tsv that holds the word.
  label_column: trial_type
  # The label of trials in which nothing is said. They are a class of their own.
  rest_label: rest
  # Use only these labels, and rest. Empty: all.
  words: []
  # Labels that are no trials, such as a fixation cross.
  exclude: []
  # Leave out trials that have this value in this column of events.tsv, as in {said: "no"}.
  exclude_where: {}
  # What a trial is aligned to: `voice` or `brain` onsets detected after each event, or the `events`
  # as they are. `auto` is `voice` where there is audio, and otherwise `events`.
  onsets: auto
  # Seconds from an event within which an onset is sought. Start it after any spoken cue.
  onset_search: [-0.2, 2.0]
  # Seconds from the onset that the decoder sees.
  window: [0.0, 1.0]
  # Z-score each run on the rest before its first trial.
  recalibrate: true
  # How much of that rest is used.
  rest_seconds: 2.0
  # Values of the SVM's C that Optuna tries in each fold.
  search_steps: 10
  # The accuracy that the decoder should reach.
  target_accuracy: 0.9
  # Guessing exceeds the practical chance level with at most this probability.
  alpha: 0.001

# How much of the speech can be rebuilt, and from which contacts and frequencies?
reconstruction:
  # The BIDS task, or several to pool. Unset: the top-level `task`, or the only one.
  task: null
  # Use only channels in these, as in [insula, left precentral] or [left]. Empty: all.
  regions: []
  # Any of linear, compact, densenet.
  models: [linear, compact]
  # Any of mel, lpc, envelope, words. Words are classified from the decoded mel spectrogram.
  targets: [mel, lpc, envelope, words]
  # What `linear` reads: stft, hilbert or morlet. none gives all models the stored channels.
  features: stft
  # Names such as [LA1, LA2], or {subject: names}. With no names and no shafts: all good ones.
  channels: []
  # Names without the contact number, such as [LA], or {subject: names}. Adds to `channels`.
  shafts: []
  # Also fit `linear` on each region's channels alone.
  by_region: false
  # Use no brain sample later than the frame that is decoded, in filters or in models.
  causal: false
  # Brain signal before a frame that the models are given.
  past_ms: 400.0
  # Brain signal after a frame that the models are given, unless `causal`.
  future_ms: 200.0
  # Between the lags of `linear`. Rounded to whole frames, and at least one.
  lag_step_ms: 40.0
  # Frames of speech per second. With `features: none` it is the recording's own rate.
  rate: 50.0
  # The networks read the voltage at no more than this many Hz.
  voltage_rate: 1000.0
  # Length of the stretches that the networks decode at a time.
  sequence_seconds: 1.5
  # Test on the end of the data, or on the same stretch of each run if they share a stimulus.
  split: time
  # Of the time.
  test_share: 0.3
  # Left out between training and test data.
  gap_seconds: 2.0
  # Without a transcript, speech is where the envelope rises this far from quiet to loud.
  loudness_threshold: 0.1
  # Length of the paired test's blocks. It and the intervals take five of them.
  block_seconds: 5.0
  # A result is significant below this corrected p.
  alpha: 0.05
  # How much of the decoded test data is written as a wav, and scored by STOI.
  audio_seconds: 30.0
  # Put the decoded audio in the report and its tables. A voice can identify a patient.
  embed_audio: false
  # The compact, interpretable network.
  compact:
    # Each has a spatial, a band-pass and a low-pass filter of its own.
    branches: 8
    # Length of the band-pass filters. 40 ms tells apart frequencies that are 25 Hz apart.
    band_pass_ms: 40.0
    # Length of the low-pass filters.
    low_pass_ms: 100.0
    # Share of the branches that each training sequence lacks, so that each must work alone.
    dropout: 0.5
    # Width of the LSTM, in each direction.
    hidden: 32
    # How it is trained.
    training:
      # Most passes over the training data.
      epochs: 60
      # Stop after this many epochs without a better validation loss. Unset: keep the last epoch.
      patience: 10
      # Examples per step.
      batch_size: 8
      # adam, or sgd with momentum 0.9.
      optimizer: adam
      # Step size.
      learning_rate: 0.01
      # L2 penalty.
      weight_decay: 0.0
      # Clip each gradient value at this size.
      clip: null
  # The large network to compare it with.
  densenet:
    # Filters in the first convolution, which reads the voltage.
    filters: 48
    # Dense blocks of four layers each.
    blocks: 3
    # Feature maps that each layer adds.
    growth: 16
    # How it is trained.
    training:
      # Most passes over the training data.
      epochs: 60
      # Stop after this many epochs without a better validation loss. Unset: keep the last epoch.
      patience: 10
      # Examples per step.
      batch_size: 8
      # adam, or sgd with momentum 0.9.
      optimizer: adam
      # Step size.
      learning_rate: 0.003
      # L2 penalty.
      weight_decay: 0.0
      # Clip each gradient value at this size.
      clip: null
  # The 2D CNN that names words from decoded spectrograms.
  words:
    # Seconds around a word's onset. It is fixed, because a word's length gives the word away.
    window: [-0.1, 0.6]
    # Words with fewer training examples are left out.
    min_repetitions: 5
    # The classifier learns from speech decoded fold by fold. Each fold fits one more decoder.
    folds: 2
    # How it is trained.
    training:
      # Most passes over the training data.
      epochs: 60
      # Stop after this many epochs without a better validation loss. Unset: keep the last epoch.
      patience: 12
      # Examples per step.
      batch_size: 16
      # adam, or sgd with momentum 0.9.
      optimizer: adam
      # Step size.
      learning_rate: 0.001
      # L2 penalty.
      weight_decay: 0.0
      # Clip each gradient value at this size.
      clip: null

# How far ahead can a channel be predicted, and does a network beat linear regression?
forecast:
  # The BIDS task, or several to pool. Unset: the top-level `task`, or the only one.
  task: null
  # Use only channels in these, as in [insula, left precentral] or [left]. Empty: all.
  regions: []
  # stft for the study's sub-band power, or none for the stored channels at their own rate.
  features: stft
  # Any of these six. `linear` and the training mean always run, as the yardsticks.
  models: [shift, linear, dense, seq2seq, tcn, wavenet]
  # Forecast a channel from its own past, from the past of all channels, or both.
  modes: [one_to_one, many_to_one]
  # The channels to predict. Empty: those that rank best on the validation set.
  channels: []
  # How many channels the ranking chooses.
  n_best: 1
  # Steps that a model sees. A step is a bin, or a stored sample with `features: none`.
  lookback: 100
  # Steps skipped between the last one seen and the first one predicted.
  delay: 0
  # Steps predicted.
  horizon: 20
  # Steps from one window to the next.
  stride: 1
  # `two_sided` is the study's form, which lets the future into the past.
  preprocessing: causal
  # Also score `linear` under the other form, to show how much `two_sided` flatters.
  compare_preprocessing: true
  # From raw voltage to binned power. cleaning.reference and cleaning.notch apply too.
  sub_bands:
    # Hz.
    band: [70.0, 200.0]
    # The length of one step.
    bin_seconds: 0.05
    # Clip the voltage this many interquartile ranges from its median.
    despike_iqr: 4.0
    # A channel enters the common average if its RMS is within these multiples of the median.
    sound_rms: [0.3, 2.0]
    # Width of the Hamming window that smooths the `two_sided` form.
    smoothing_seconds: 0.05
  # Keep to stretches of conversation, found from the transcript.
  conversation_only: false
  # A longer pause between words ends a conversation.
  max_pause_seconds: 10.0
  # How the recordings are divided into training, validation and test sets.
  split:
    # Share of the time that chooses channels, penalties and stopping points.
    validation: 0.16
    # Share of the time on which nothing is fitted or chosen.
    test: 0.2
    # Deal files out at random, as the study did. Otherwise the last ones are the test set.
    shuffle_files: false
    # Left out between the sets where fewer than three files are split in time.
    gap_seconds: 5.0
  # Least length of the paired test's blocks. It and the intervals take ten of them.
  block_seconds: 4.0
  # A network beats `linear` below this p, corrected over a subject's comparisons.
  alpha: 0.05
  # Width of the hidden layer of `dense`.
  dense_units: 256
  # Width of the encoder and of the decoder of `seq2seq`.
  seq2seq_units: 64
  # The temporal convolutional network.
  tcn:
    # Width of each layer.
    filters: 32
    # Steps that each filter reads.
    kernel: 4
    # One residual block for each.
    dilations: [1, 2, 4, 8, 16, 1, 2, 4, 8, 16]
  # WaveNet.
  wavenet:
    # Width of each layer.
    filters: 32
    # Steps that each filter reads.
    kernel: 2
    # One residual block for each.
    dilations: [1, 2, 4, 8, 16, 32, 64, 128]
  # How the networks are trained.
  training:
    # Most passes over the training data.
    epochs: 50
    # Stop after this many epochs without a better validation loss. Unset: keep the last epoch.
    patience: 5
    # Examples per step.
    batch_size: 1024
    # adam, or sgd with momentum 0.9.
    optimizer: adam
    # Step size.
    learning_rate: 0.001
    # L2 penalty.
    weight_decay: 0.0
    # Clip each gradient value at this size.
    clip: null

# What holds across patients, overall and in each region? Runs if there are several.
cohort:
  # With fewer patients, their results are shown and nothing is claimed.
  min_subjects: 5
  # A group result is significant below this p, corrected over regions.
  alpha: 0.05
