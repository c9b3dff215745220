from pathlib import Path

from _job import job

from ieeg_speech.simulate.demo import simulate_demo

simulate_demo(Path(job.params.root), job.params.seed)
