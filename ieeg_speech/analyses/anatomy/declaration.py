from ieeg_speech.analyses.anatomy.settings import AnatomySettings
from ieeg_speech.analyses.columns import shared
from ieeg_speech.analyses.declaration import Analysis, Files
from ieeg_speech.analyses.study import Study

TABLES = {
    "anatomy": {
        **shared("subject"),
        "channel": "A contact, or a bipolar pair of them.",
        "region": "Its region, `white matter`, or `unlabelled` if no region is near. Missing "
        "without a label or a position in MNI space.",
        "hemisphere": "`L` or `R`.",
        "distance": "Mm to the nearest voxel of grey matter in the atlas; 0 inside one.",
        "source": "`atlas`, or the column of electrodes.tsv that gave the region.",
        "unmerged": "The region before anatomy.merge.",
        **dict.fromkeys("xyz", "Position in mm; for a pair, the midpoint."),
        "space": "The coordinate system.",
    }
}


def files(study: Study, subject: str) -> Files:
    settings = study.config.of(AnatomySettings)
    runs = [s for s in study.sources_of(study.requested()) if s.subject == subject]
    return {
        **study.dataset.headers_and_data(runs),
        "channels": study.per_recording("channels/{}.json", runs),
        "atlas": list(filter(None, [settings.atlas, settings.atlas_labels])),
    }


def of_recording(study: Study, recording: str) -> str:
    return study.anatomy(study.dataset.sources[recording].subject)


def regions(study: Study, analysis: str) -> list[str]:
    return study.regions(analysis)


def _results(study: Study) -> list[str]:
    return list(map(study.anatomy, study.everyone()))


ANALYSIS = Analysis(TABLES, _results, AnatomySettings, runs="always")
