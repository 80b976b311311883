"""Where live events go."""

import json
from collections.abc import Callable, Iterator
from contextlib import contextmanager

import mido

from scorify.core.errors import ScorifyError
from scorify.core.pitches import note_name
from scorify.live.tracker import NoteEvent

NEEDLE_STEPS = 10  # The needle has so many steps to each side, over 50 cents.
VIRTUAL_PORT = "virtual"


def json_line(event: NoteEvent) -> str:
    line = {
        "event": event.kind,
        "time_s": round(event.time_s, 3),
        "midi": event.midi,
        "name": note_name(event.midi),
    }
    return json.dumps(
        line
        | ({"velocity": event.velocity, "cents": round(event.cents)} if event.kind == "on" else {})
    )


def tuner_line(pitch: float | None) -> str:
    """The nearest note, a needle and the cents, for a fractional MIDI pitch or for silence."""
    dial = ["·"] * NEEDLE_STEPS + ["|"] + ["·"] * NEEDLE_STEPS
    if pitch is None:
        return f"{'':4} {''.join(dial)}{'':10}"
    cents = 100 * (pitch - round(pitch))
    dial[NEEDLE_STEPS + round(cents / 50 * NEEDLE_STEPS)] = "█"
    return f"{note_name(round(pitch)):4} {''.join(dial)} {round(cents):+3d} cents"


@contextmanager
def midi_port(name: str) -> Iterator[Callable[[NoteEvent], None]]:
    """The first port whose name contains `name`; "virtual" makes a new one."""
    try:
        names = mido.get_output_names()
        matching = [port for port in names if name.lower() in port.lower()]
        if name != VIRTUAL_PORT and not matching:
            raise ScorifyError(
                f"There is no MIDI port '{name}'; use one of {', '.join([*names, VIRTUAL_PORT])}."
            )
        port = (
            mido.open_output("Scorify", virtual=True)
            if name == VIRTUAL_PORT
            else mido.open_output(matching[0])
        )
    except ImportError:
        raise ScorifyError(
            "MIDI ports need python-rtmidi; run `pip install python-rtmidi`, or use --json."
        ) from None
    except (OSError, SystemError, RuntimeError):
        raise ScorifyError(
            "This computer offers no MIDI port; start its MIDI service, or use --json."
        ) from None
    with port:
        yield lambda event: port.send(
            mido.Message(f"note_{event.kind}", note=event.midi, velocity=event.velocity)
        )
