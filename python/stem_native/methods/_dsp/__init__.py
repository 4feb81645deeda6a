"""The signal processing that several methods share."""

AUDIO_RATE = 44100  # Hz: the core resamples every recording to this
