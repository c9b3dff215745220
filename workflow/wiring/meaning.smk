# Which files and options each job that makes a semantic target needs.

from ieeg_speech.inputs.resources import resources_for


def resources_of(target):
    return resources_for(target, SETTINGS.embeddings, SETTINGS.language)


def resource_options(wildcards):
    kinds = [resource.kind for resource in resources_of(wildcards.target)]
    own = {"contextual": ["layers"], "wordnet_clusters": ["n_clusters"]}.get(wildcards.target, [])
    return SETTINGS.embeddings.only("cache_dir", *kinds, *own)


def resource_inputs(wildcards):
    """The user's own files, and a mark that any download is done."""
    resources = resources_of(wildcards.target)
    local = [resource.path for resource in resources if not resource.origin]
    files = [str(path) for path in local if path.exists() or path in STAND_INS.values()]
    fetched = [f"{WORK}/fetched/{wildcards.target}"] * (len(local) < len(resources))
    words = words_of("decoding", STUDY.subjects("decoding"))
    return {"resources": files + fetched, "words": words}


def vectors_of(wildcards):
    return target_file(wildcards.target.partition("_")[0])[0]


def semantic_targets():
    """Those that the analyses use, each after the embedding that it is made from."""
    used = [target for target in SETTINGS.targets_of(requested()) if target_file(target)]
    if not used or not STUDY.subjects("decoding"):
        return []
    bases = [target.partition("_")[0] for target in used if target != "wordnet_clusters"]
    return list(dict.fromkeys(bases + used))


STAGES["meaning"] = lambda: [f"{WORK}/targets/{target}.json" for target in semantic_targets()]
