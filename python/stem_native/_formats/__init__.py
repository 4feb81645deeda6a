"""Results out: rows for programs and spreadsheets, beat files, tags and pictures."""
