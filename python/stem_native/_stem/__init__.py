"""What the compiled `stem` and its reference share: all that follows the lag of each window.

Nothing here is compiled. The Vamp plugin has a C++ twin of the accumulator and the octave rules,
so their sums run in index order and call on no mathematical library.
"""
