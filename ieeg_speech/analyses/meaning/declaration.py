from pathlib import Path

from ieeg_speech.analyses.declaration import Analysis, Files, Options
from ieeg_speech.analyses.decoding.declaration import target_file
from ieeg_speech.analyses.meaning.tables import TABLES
from ieeg_speech.analyses.study import Study
from ieeg_speech.inputs.resources import resources_for
from ieeg_speech.simulate.layout import stand_in_paths


def stand_ins(study: Study) -> dict[str, Path]:
    """The demo's resources, which a job of the workflow makes."""
    return stand_in_paths(Path(study.config.results_dir)) if study.dataset.planned else {}


def resource_options(study: Study, target: str) -> Options:
    settings = study.config.embeddings
    kinds = [resource.kind for resource in resources_for(target, settings, study.config.language)]
    own = {"contextual": ["layers", "layer"], "wordnet_clusters": ["n_clusters"]}.get(target, [])
    return settings.only("cache_dir", *kinds, *own)


def resource_files(study: Study, target: str) -> Files:
    return space_files(study, "decoding", target)


def space_files(study: Study, analysis: str, target: str) -> Files:
    """The words, the user's own resources, and a mark that any download is done."""
    resources = resources_for(target, study.config.embeddings, study.config.language)
    local = [resource.path for resource in resources if not resource.origin]
    files = [str(path) for path in local if path.exists() or path in stand_ins(study).values()]
    files += [f"{study.work}/fetched/{target}"] * (len(local) < len(resources))
    runs = filter(study.dataset.has_words, study.runs(analysis, *study.subjects(analysis)))
    return {"resources": files, "words": study.per_recording("words/{}.json", runs)}


def vectors(study: Study, target: str) -> str:
    return target_file(study, target.partition("_")[0])[0]


def trains_autoencoder(study: Study) -> bool:
    compression = study.config.embeddings.compression
    return {compression.method, *compression.compare} != {"pca"}


def _results(study: Study) -> list[str]:
    """The targets that the analyses use, each after the embedding that it is made from."""
    used = [name for name in study.word_targets(study.requested()) if target_file(study, name)]
    if not used or not study.subjects("decoding"):
        return []
    bases = [target.partition("_")[0] for target in used if target != "wordnet_clusters"]
    return [f"{study.work}/targets/{target}.json" for target in dict.fromkeys(bases + used)]


ANALYSIS = Analysis(
    TABLES, _results, runs="always", pages=lambda study: ["meaning"] * bool(_results(study))
)
