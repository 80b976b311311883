import itertools
import threading

import pytest

from scorify.core.blocks import MOST_BEHIND, map_behind


def test_work_behind_keeps_its_order_in_another_thread():
    done = list(map_behind(lambda number: (number, threading.get_ident()), range(50)))
    assert [number for number, _ in done] == list(range(50))
    assert threading.get_ident() not in {thread for _, thread in done}


def test_work_behind_holds_few_items_and_passes_its_error_on():
    numbers = itertools.count()
    with pytest.raises(ZeroDivisionError):
        list(map_behind(lambda number: 1 / number, numbers))
    assert next(numbers) == MOST_BEHIND + 1
