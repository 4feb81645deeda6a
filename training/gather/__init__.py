"""Lay out material from public repositories: python -m training.gather CLONES OUT [SET ...]

CLONES holds a git repository at OWNER+NAME/repo for each one that a set's module names. Each set
becomes a folder of OUT; those with beats get a `labels.csv` and a `.beats` file for each recording.
None of it is ours to distribute. Nobody marked these beats by hand. They are derived by program or
model-labelled, as each module says; the installed tracker labels (0.2.0 made the first sets).
Needs FFmpeg and mido, and for `music`, Debian's apt.
"""
