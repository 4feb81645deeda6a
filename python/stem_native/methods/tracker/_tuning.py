"""The numbers that a weights file holds beside its networks. `training/tune.py` fits them.

Each line gives how many values there are, and the least and the most that one may be. The build
turns it into a field of the C++ `Tuning`, `step_cost` for `STEP_COST`. Costs are log probabilities.
"""

# Where there is music.
MUSIC_BIAS = (1, -5, 5)  # is added to each frame's logit

# The beats.
BEAT_THRESHOLD = (1, 0.01, 1)  # the probability above which a beat adds to a path's score
TEMPO_PRIOR = (1, 0, 1)  # for each frame, times the square of the log of period / USUAL_PERIOD
FAST_COST = (1, 0, 10)  # for each beat at FAST_BPM or more
STEP_COST = (1, 0, 1000)  # times the relative change of a held period
RUBATO_COST = (1, 0, 100)  # for each second in which the tempo is free
RUBATO_SWITCH_COST = (1, 0, 1000)  # for letting the tempo go, and for holding it again

# The bars.
FRAME_DOWNBEAT_WEIGHT = (1, 0, 10)  # of the frame network's logit
BAR_DOWNBEAT_WEIGHT = (1, 0, 10)  # and of the bar network's
LENGTH_WEIGHT = (1, 0, 10)  # for each beat, of the bar network's logit of the bar's length
METRE_CHANGE_COST = (1, 0, 100)  # an odd bar is two changes

# The grid.
STRAY_LOSS = (1, 0, 100)  # for a clear beat that is off a line; one that is on it gains 1
OFF_BEAT_LOSS = (1, 0, 100)  # for one that is off it by a whole number of sixteenths
LOOP_BONUS = (1, -100, 100)  # by which whole bars that fill a file may trail the best path

# Logistic functions of the features in `confidence.h`. The first value is the intercept.
TEMPO_CONFIDENCE = (5, -100, 100)
BEAT_CONFIDENCE = (8, -100, 100)
BAR_CONFIDENCE = (13, -100, 100)  # for bars whose beats are right
DOUBT = (8, -100, 100)  # that one beat is wrong

# Live beats.
LIVE_STIFFNESS = (1, 0, 1000)  # times the relative change of period
LIVE_RESTART_COST = (1, 0, 30)  # for any other period and phase
LIVE_TEMPO_COST = (1, 0, 0.15)  # for each frame, times the logit against the period
LIVE_PHASE_TRUST = (1, 0, 0.69)
LIVE_BEAT_TRUST = (1, 0, 2)
LIVE_BEAT_BONUS = (1, 0, 10)
LIVE_RECOUNT_COST = (1, 0, 100)  # for a jump to another place in the bar
LIVE_HALF_BAR_TRUST = (1, 0, 10)
LIVE_TRIPLE_TRUST = (1, 0, 10)
