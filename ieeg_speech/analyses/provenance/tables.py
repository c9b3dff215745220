TABLES = {
    "provenance": {
        "item": "A package, or `commit`, `seed` or `data`.",
        "value": "Its version or value.",
    },
    "input_files": {
        "file": "The path under bids_root, or the bare name of a file outside it.",
        "bytes": "Its size.",
        "sha256": "Its checksum.",
    },
}
