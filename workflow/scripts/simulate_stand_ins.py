from pathlib import Path

from _job import job

from ieeg_speech.simulate.stand_ins import write_stand_ins

write_stand_ins(Path(job.output.static).parents[1], job.params.seed)
