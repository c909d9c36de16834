"""Format 4: one reader for all its spellings, and one writer for both that morphfs shows."""
