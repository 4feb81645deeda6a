"""Score methods, or other programs' results, on labelled music; and retrain the octave decoder.

>>> from stem_native.evaluation import evaluate
>>> found = evaluate("music", methods=["stem", "peeters"], results=["other.csv"])  # doctest: +SKIP
>>> found.scores["stem"]["acc2"]  # doctest: +SKIP
92.6
"""

from ._evaluate import evaluate
from ._labels.annotation import Problem
from ._report import Evaluation
from ._training import Training, train_decoder

__all__ = ["Evaluation", "Problem", "Training", "evaluate", "train_decoder"]
