"""The passages from which the rhythm networks learn."""

import numpy as np
import pytest
from training.corpus.pieces import QUARTER, Piece
from training.rhythm.passages import passages_of


@pytest.mark.parametrize("verses", [1, 2])
@pytest.mark.parametrize(("pickup", "last"), [(1, 2), (2, 1), (3, 3), (1, 1)])
def test_a_short_last_bar_stays_with_its_tune(pickup, last, verses):
    lengths = [pickup, *[3] * 6, last]
    starts = np.cumsum([0, *lengths * verses])
    bars = np.array([(*bar, 3, 4, 0) for bar in zip(starts, lengths * verses, strict=False)], float)
    notes = np.array([(start, 1, 60, 0, 1, 1, 0) for start in range(starts[-1])], float)
    passages = list(passages_of(Piece("tune", "tune", "tune", notes, bars)))
    found = np.concatenate([passage.notes[:, QUARTER] % 3 for passage in passages])
    assert found.tolist() == [(n - pickup) % 3 for n in range(sum(lengths))] * verses
