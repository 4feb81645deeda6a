"""Rebuilds the tracker's weights. See README.md in this folder."""
