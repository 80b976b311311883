from fractions import Fraction

import pytest

from scorify import ScorifyError
from scorify.core.keys import Key
from scorify.core.metre import Metre
from scorify.core.pitches import parse_note
from scorify.core.settings import Settings, given_values, updated


@pytest.mark.parametrize(
    ("text", "midi"),
    [
        ("C4", 60),
        ("c#4", 61),
        ("Bb3", 58),
        ("bb3", 58),
        ("b3", 59),
        ("Do4", 60),
        ("Sib3", 58),
        ("fa♯2", 42),
        ("A0", 21),
        ("60", 60),
    ],
)
def test_note_names(text, midi):
    assert parse_note(text) == midi


@pytest.mark.parametrize(
    ("name", "text", "value"),
    [
        ("key", "Bb", Key(-2)),
        ("key", "f#m", Key(3, minor=True)),
        ("key", "D minor", Key(-1, minor=True)),
        ("time", " 6 / 8", Metre(6, 8)),
        ("pickup", "1/3", Fraction(1, 3)),
        ("start", "1:30.5", 90.5),
        ("tempo", "96,5", 96.5),
        ("instrument", "Alto-Sax, auto", ("alto saxophone", "auto")),
        ("method", "YIN", "yin"),
    ],
)
def test_values_as_people_type_them(name, text, value):
    assert getattr(updated(Settings(), {name: text}), name) == value


@pytest.mark.parametrize(
    ("values", "named"),
    [
        ({"temp": 90}, "did you mean tempo"),
        ({"tempo": "nan"}, "tempo"),
        ({"tempo": 0}, "tempo"),
        ({"time": "4/5"}, "4/5"),
        ({"key": "H"}, "'H'"),
        ({"key": "D#"}, "Eb major"),
        ({"lowest": "C44"}, "lowest"),
        ({"klapuri": {"bands": 2.5}}, "klapuri.bands"),
        ({"klapuri": 3}, "klapuri"),
        ({"lowest": "C5", "highest": "C4"}, "lowest"),
        ({"start": 5, "end": 2}, "end"),
        ({"method": "wavelet-svm"}, "model"),
    ],
)
def test_a_bad_setting_is_named(values, named):
    with pytest.raises(ScorifyError, match=named):
        updated(Settings(), values).check()


def test_the_newest_wish_decides_whether_there_is_a_tablature():
    with_capo = updated(Settings(), {"capo": 2})
    turned_off = updated(with_capo, {"tab": False})
    stored = updated(Settings(), given_values(turned_off))
    wanted = [own.wants_tablature for own in (with_capo, stored, updated(stored, {"capo": 3}))]
    assert (wanted, stored.capo) == ([True, False, True], 2)


@pytest.mark.parametrize(("name", "value"), [("bars", "1,2,3"), ("strings", "G4 C4 E4 A4")])
@pytest.mark.parametrize("auto", ["auto", ["Auto"], []])
def test_auto_takes_a_list_back(name, value, auto):
    assert updated(updated(Settings(), {name: value}), {name: auto}) == Settings()
