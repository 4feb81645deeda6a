"""The core's arithmetic, transforms and resampler, which both methods stand on."""
