"""Words: filtering, matching, syllables, embeddings and categories."""
