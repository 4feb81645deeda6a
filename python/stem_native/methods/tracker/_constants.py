"""The decoder's limits and tolerances, which are not fitted. The core and the reference share them.

The build turns each line into a C++ constant, as it does for `_shape.py`. Times are in seconds.
"""

SHORTEST_SECONDS = 0.75

# The hidden Markov models. Their scores are whole numbers, in this many parts of a log probability.
SCORE_UNIT = 1024
TEMPERATURE = 1.5  # of their posteriors
STEP_REACH = 3  # frames: a held period changes by no more
MEAN_REACH = 50  # frames to each side of the mean that a beat's activation is set against
DOWNBEAT_GAIN = 0.25  # by which a downbeat counts for more than another beat
BEAT_FLOOR = 0.05  # is added to the probabilities of a beat and of none, which limits their odds
USUAL_PERIOD = 26.0  # frames: 115 BPM
BRISK_BPM = 150.0  # from here the cost of a fast beat grows
FAST_BPM = 200.0
WINDOW = 8192  # frames that are decoded at once
LOOK_AHEAD = 2048  # frames at the end of a window that are decoded again with the next
MOST_MUSIC = 4.0  # the limits of a frame's logit of music
LEAST_MUSIC = -1.0
FAINT_MUSIC = -0.4  # the ends of a stretch of music are trimmed to frames with a higher logit
MUSIC_SWITCH_COST = 150.0  # so three seconds of silence are a pause, and over six are a gap

# Fitting a line. A clear beat that is on it gains 1.
LEAST_WEIGHT = 0.08  # of a beat, beside the square of its probability
LEAST_GAIN = 20.0  # of a line that does not cover the whole recording
SEGMENT_PRICE = 4.0  # that a line saves by reaching an end or another line
WHOLE_SPAN = 0.3  # how near a span must be to a whole number of periods
ENOUGH_SPANS = 0.4  # as a share of the weight
FIT_REACH = 0.04
ROUNDING_DOUBT = 2.0  # standard errors within which a tempo becomes a whole number
TIMING_ERROR = 0.0005

# How far from a line a beat may be.
JITTER_QUANTILE = 0.8
TOLERANCE_JITTERS = 3.0
LEAST_TOLERANCE = 0.012
MOST_TOLERANCE = 0.03
UNCLEAR_WEIGHT = 0.25  # a line may run over beats that weigh less, to reach the start or the end
DEEPEST_LOSS = 40.0  # a line does not resume after losing more than this many clear beats
LONGEST_INTERVAL = 2.2  # a longer one is a gap in the music

# Beats to each side over which the evidence for beats, and for bars, is averaged.
NEAR_BEATS = 3
NEAR_BARS = 8

# Loops.
LONGEST_LOOP = 40.0
LOOP_SLACK = 0.016  # by which the attacks, or a whole tempo, may miss the loop's ends
LOOP_SCATTERS = 3.0  # and how many times the attacks' own scatter more

# Corrections.
CLICK_REACH = 0.07
CLICK_LEEWAY = 0.01  # by which a line may miss a click further
CLICK_ERROR = 0.025  # that is usual
CLICK_SCORE = 200.0  # more than any path could lose by passing through a click
CLICK_WEIGHT = 5.0  # of a clicked beat in fitting a line, where a clear one has 1
TEMPO_PULL = 15.0  # towards a tempo that was asked for
PASSAGE_PULL = 5.0  # and towards the tempo that a clicked passage had
PASSAGE_MARGIN = 8  # beats that are decoded again, to each side of those that a click moves
EVEN_RATIO = 1.08  # within which two intervals are alike
MUCH_SURER = 0.3  # in the probability of the beats nearby
MOVED_SCORE = 0.3  # of a beat in its new place
MOVED_LEAD = 1.0  # of the downbeats in their new place
BIAS_BARS = 2  # to each side of a click
OTHER_LENGTH = -4.0  # for each beat of a bar that has not the length asked for

# Live beats.
LIVE_STEP_REACH = 4
SHORTEST_TAPPED = 13  # frames: 231 BPM
LIVE_WORST_TEMPO_LOGIT = 6.0
LIVE_HASTE = 0.007  # by which the forecast is early, on average
LIVE_SETTLING_SECONDS = 8.0  # of even beats, after which the metrical level is held
LIVE_MEMORY_SECONDS = 1.5  # of the running means
LIVE_MUSIC_STARTS = 0.7  # the running probability of music at which beats start
LIVE_MUSIC_ENDS = 0.25
