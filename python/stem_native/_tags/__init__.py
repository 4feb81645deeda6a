"""Reading and writing the tags of audio files."""
