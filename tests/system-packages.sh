#!/usr/bin/env bash
# Install the browser and the WordNet that some tests use. Without them those tests are skipped.
set -euo pipefail

packages=(chromium chromium-driver wordnet-base wordnet-sense-index)
if dpkg -s "${packages[@]}" >/dev/null 2>&1; then
    exit 0
elif [ "$(id -u)" = 0 ] && command -v apt-get >/dev/null; then
    apt-get update -qq
    DEBIAN_FRONTEND=noninteractive apt-get install -y -qq "${packages[@]}" >/dev/null
else
    echo "To run every test, install Debian's ${packages[*]}."
fi
