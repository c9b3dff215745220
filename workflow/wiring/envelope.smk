# Which files and options each job of the envelope test needs.


def envelope_source(wildcards):
    """A recorded channel if one is named, else the audio, else the words."""
    if SETTINGS.speech.envelope_channel:
        return {"recording": recording_files(wildcards)}
    if STUDY.has_audio(source_of(wildcards)):
        return {"audio": f"{WORK}/audio/{wildcards.recording}.npy"}
    return {"words": f"{WORK}/words/{wildcards.recording}.json"}


def envelope_test_inputs(wildcards):
    subject, analysis = wildcards.subject, "envelope"
    if wildcards.input == "channels":
        files = {"signal": features_of(analysis, subject)}
    else:
        analysis, base = "compression", f"{WORK}/compression/{subject}/{wildcards.input}"
        files = {"signal": [f"{base}-units.npy"], "compression": f"{base}.json"}
    return files | {"envelopes": per_recording("sound/{recording}.npy", runs_of(analysis, subject))}


def envelope_clip(wildcards):
    return clip_for("envelope") if wildcards.input == "channels" else None


def envelope_results():
    results = [f"{WORK}/envelope/{subject}/channels.json" for subject in STUDY.subjects("envelope")]
    return results + (unit_tests() if "compression" in requested() else [])


STAGES["envelope"] = envelope_results
