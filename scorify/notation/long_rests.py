"""Which empty bars are written as one multi-bar rest."""

from scorify.core.score import BarTime, Score
from scorify.notation.sections import has_sign_at_end


def long_rests(score: Score) -> list[range]:
    """Only a score of one part has them. Each lasts as far as nothing changes in its bars."""
    if len(score.parts) > 1:
        return []
    columns = list(zip(*score.parts[0].staves, strict=True))
    runs: list[range] = []
    for index, (time, bars) in enumerate(zip(score.times, columns, strict=True)):
        if any(bar.voices or bar.chord_symbols for bar in bars):
            continue
        follows = bool(runs) and runs[-1].stop == index and bars == columns[index - 1]
        follows = follows and not has_sign_at_end(score.times[index - 1].form)
        if follows and time == BarTime(score.times[index - 1].metre, time.length):
            runs[-1] = range(runs[-1].start, index + 1)
        else:
            runs.append(range(index, index + 1))
    return [run for run in runs if len(run) > 1]
