"""The tracker's sizes, which training, the reference and the core all read from here.

The build turns each line into a C++ constant, `kFrameSize` for `FRAME_SIZE`, so a value must be a
plain number or a tuple of whole numbers. To change one is to train again.
"""

# The spectra.
FRAME_SIZE = 2048
HOP = 882
FRAME_RATE = 50.0
LEAD_FRAMES = 3  # of silence before the first sound
ENERGY_BLOCK = 112
BINS = 372  # up to 8 kHz: most of the training audio has nothing higher
BANDS = 48
LOWEST_HERTZ = 20.0
MEL_CORNER = 700.0  # Hz
MEL_RATIO = 1.05216886  # of one band's edge, plus the corner, to the last one's
PITCH_BINS = 120
BASS_BINS = 11
PITCH_CLASSES = 12
LOWEST_A = 13.75  # Hz
ROWS = 72  # the bands, then the pitch classes in the bass, then those above it

# The input of the frame networks.
UNIT = 512  # the whole number that stands for 1, in every layer's input and output
LEVEL_FRAMES = 256
LOW_BANDS = 8
NARROWEST_CHANGE = 2  # frames on each side; the others double
WIDEST_CHANGE = 64
CHANGES = 24  # six widths of four kinds

# Their layers.
PATCH = 6
PATCH_STEP = 3
FIRST_MAPS = 16
GROUP = 3
GROUPS = 5
SECOND_MAPS = 32
WIDTH = 48
EARLY_DILATIONS = (1, 2, 4)
COARSE_STEP = 4
COARSE_WIDTH = 96
DILATIONS = (1, 2, 4, 8, 16, 32, 3, 12, 6)
LATE_DILATIONS = (1, 8, 2, 4)

# Their outputs. A layer has a multiple of 16, and each phase is a cosine and a sine.
HEAD_ROWS = 16
BEAT_ROW = 0
DOWNBEAT_ROW = 1
MUSIC_ROW = 2
TRIPLE_ROW = 3
BEAT_PHASE_ROW = 4
BAR_PHASE_ROW = 6
HALF_BAR_PHASE_ROW = 8

# The beat periods that are tracked, in frames: 273 to 31 BPM.
SHORTEST_PERIOD = 11
PERIODS = 88
PADDED_PERIODS = 96  # in whole vectors
STEP_REACH = 4  # the most that a period changes without a jump

# The bar network's input.
QUARTERS = 4
REGISTER_EDGES = (0, 2, 5, 10, 16, 24, 32, 40, 48)  # in bands
BEAT_LAGS = (1, 2, 3, 4, 6, 8, 16)
BEAT_SPANS = (2, 3, 4, 8)
BEAT_FEATURES = 182

# Its layers, and its outputs after the downbeat's: what is wrong with the beats, if anything.
BAR_WIDTH = 48
BAR_DILATIONS = (1, 2, 4, 3, 8, 1, 12, 2, 16, 4)
RIGHT_ROW = 2
TOO_FAST_ROW = 3
TOO_SLOW_ROW = 4
OFF_BEAT_ROW = 5
ASTRAY_ROW = 6
