"""The BPM and Serato's grid in a file's tags. One module reads and writes each kind of file.

mutagen is GPL, so it is an extra, and nothing outside this package imports it.
"""
