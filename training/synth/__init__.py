"""Synthesised training audio: what the recordings lack, with beats that are known exactly."""
