"""Beats, bars and tempo in the formats of other programs."""
