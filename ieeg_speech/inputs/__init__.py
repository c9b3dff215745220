"""BIDS recordings, audio and transcripts. All tolerance for untidy files lives here."""
