"""The bars at which a line must begin."""

from dataclasses import replace

from scorify.core.score import Score
from scorify.notation.long_rests import long_rests


def with_line_breaks(score: Score) -> Score:
    """With so many bars on each line as its layout asks, counted anew in each piece.

    A pickup and a second ending do not count, and a multi-bar rest counts as one bar.
    """
    wanted = score.layout.bars_per_line
    if wanted is None:
        return score
    within_rests = {index for run in long_rests(score) for index in run[1:]}
    times = []
    count = 0
    for index, time in enumerate(score.times):
        is_last_ending = len(time.form.ending) == 1 and time.form.ending != (1,)
        if not (index in within_rests or is_last_ending) and time.length == time.metre.bar_quarters:
            if count == wanted or time.opens or time.starts_line:
                time = replace(time, starts_line=True)
                count = 0
            count += 1
        times.append(time)
    return replace(score, times=tuple(times))
