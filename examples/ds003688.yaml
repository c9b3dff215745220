# OpenNeuro ds003688: patients watch a Dutch film. The sound is not shared, so the envelope is
# speech or silence. The words are on the film's clock, and the same for everyone.
bids_root: path/to/ds003688
task: film
language: nl
recordings:
  # Some subjects also have a high-density grid in a file of its own: use [HDgrid] for those.
  acquisitions: [clinical]
speech:
  words: stimuli/annotations/sound/sound_annotation_words.tsv
  sync:
    # The film starts at the first music, which can be long after `start task`.
    event: music
    occurrence: 1
