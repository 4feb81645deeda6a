"""The decoder's constants, which the core and the reference both read from here.

The build turns each line into a field of the C++ `Tuning`, `step_cost` for `STEP_COST`, so a value
must be a plain number or a tuple of them. `training/tune.py` fits those for which it has a range,
and writes them here. Costs are in units of log odds.
"""

# Whether there is a tempo.
SHORTEST_SECONDS = 1.5
LEAST_MUSIC = 0.55  # the mean probability of music, over the audible frames
FIRM = 0.4  # beats this firm count even if it does not sound like music

# The path of beats.
BEAT_BONUS = 1.0  # a doubtful beat is still better than none
NEUTRAL_REACH = 25.0  # frames
STEP_COST = 20.0  # times the relative change of period
SQUARED_STEP_COST = 200.0
JUMP_COST = 12.0  # for any change at all
STRAY_COST = 0.04  # for each frame far from the recording's main period
HINT_RESTRAINT = 50.0  # times that, to hold a path to a hint
PLAYED_RESTRAINT = 0.05  # times all four costs, where people keep the time
FOLLOWED = 0.55  # unless the mean probability of the beats is over this
FREE_RATIO = 1.1  # the stray cost grows from this ratio of periods
WORST_RATIO = 1.4  # to this
TEMPO_COST = 0.01  # for each frame, times the network's odds against the period there
TEMPO_REACH = 60.0  # those odds are averaged over this many coarse frames to each side
TEMPO_TRUST = 1.0  # their weight in choosing the main period
RIVAL_SALIENCE = 0.1  # beside the strongest pulse's, from which another is followed too
VERDICT_TRUST = 4.0  # the weight of the bar network's probability that the beats are right

# Timing finer than a frame.
SNAP_REACH = 10.0  # blocks of 2.5 ms
CLEAR_RISE = 1.6  # of amplitude, within 5 ms
THIRDS_LEAD = 1.2  # how much more must start on the triplet than on the half for a beat to have 3
AUDIBLE_RISE = 0.05  # beside the beats' own

# Fitting a line. Times are in seconds.
WHOLE_SPAN = 0.3  # how near a span must be to a whole number of periods
ENOUGH_SPANS = 0.4  # as a share of the weight
FIT_REACH = 0.04
ROUNDING_DOUBT = 2.0  # standard errors within which a tempo becomes a whole number
TIMING_ERROR = 0.0005

# Which stretches keep to a line. Gains and prices are in firm beats.
JITTER_QUANTILE = 0.8
TOLERANCE_JITTERS = 3.0
LEAST_TOLERANCE = 0.012
MOST_TOLERANCE = 0.03
STRAY_LOSS = 70.0  # times the tolerance: a loose line is less proof of a fixed tempo
SIXTEENTH_LOSS = 0.9  # times the weight again: a path lured by an off-beat or a riff is unsure
DEEPEST_LOSS = 40.0  # a line does not resume after losing more
SEGMENT_PRICE = 6.0
LEAST_GAIN = 14.0
PIECE_PRICE = 1.0  # for an anchor in played music, in squared tolerances
LEAST_WEIGHT = 0.12

# Loops.
LONGEST_LOOP = 40.0  # seconds
LOOP_BONUS = 4.0
LOOP_TEMPO_TRUST = 1.0
LOOP_CUT = 0.016  # seconds by which a whole tempo may miss the length
LOOP_SLACK = 0.016  # seconds by which the attacks may miss the loop's ends
LOOP_SCATTERS = 3.0  # and how many times their own scatter more
LOOP_OPENING_BONUS = 8.0

# Bars.
FRAME_TRUST = 0.6  # the weight of the frame network's odds of a downbeat
BAR_TRUST = 0.6  # and of the bar network's
DOWNBEAT_BONUS = 0.5  # or long bars would be a way to skip doubtful downbeats
ODD_BAR_COST = 12.0  # for one bar of another length
STEADY_BAR_FACTOR = 2.5  # on that, where a machine keeps the time
METRE_CHANGE_COST = 16.0
JOIN_COST = 3.0  # for an odd bar or a new metre where the grid jumps

# Live beats.
LIVE_STIFFNESS = 40.0  # times the relative change of period
LIVE_RESTART_COST = 12.0  # for any other period and phase
LIVE_TEMPO_COST = 0.005  # for each frame, times the network's odds against the period
LIVE_WORST_TEMPO_ODDS = 6.0
LIVE_PHASE_TRUST = 0.15  # under 0.7
LIVE_BEAT_TRUST = 0.7
LIVE_BEAT_BONUS = 1.0
LIVE_HASTE = 0.007  # seconds by which the forecast is early, on average
LIVE_SETTLING_SECONDS = 8.0  # of even beats, after which the metrical level is held
LIVE_MEMORY_SECONDS = 1.5  # of the running means
LIVE_MUSIC_STARTS = 0.7  # the running probability of music at which beats start
LIVE_MUSIC_ENDS = 0.25
LIVE_RECOUNT_COST = 1.0  # for a jump to another place in the bar
LIVE_HALF_BAR_TRUST = 0.5
LIVE_TRIPLE_TRUST = 0.5

# Logistic functions of the signs in `confidence.h`. The first value is the intercept. The last is
# for bars whose beats are right.
TEMPO_CONFIDENCE = (-0.34, 2.1, 0.98, 1.3, -5.0)
BEAT_CONFIDENCE = (-3.35, 1.61, 1.64, 2.22, -5.64, 0.08, 0.74, 1.66)
BAR_CONFIDENCE = (
    -2.32,
    -0.88,
    -0.27,
    0.48,
    -4.12,
    -0.72,
    0.59,
    -0.23,
    3.26,
    -0.24,
    1.82,
    1.36,
    3.18,
)
