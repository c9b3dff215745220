"""From audio to TextGrids: speech recognition, then forced alignment."""
