"""Pair a MIDI file's key presses with their releases, as a synthesiser does."""

from collections import defaultdict
from dataclasses import dataclass, field

from scorify.formats.midi.events import CONTROL, NOTE_OFF, NOTE_ON, PITCH_BEND, MidiEvent
from scorify.formats.midi.synthesiser import RESET_CONTROLLERS, Patch, Synthesiser

SUSTAIN_PEDAL = 64
SOSTENUTO_PEDAL = 66
PEDAL_DOWN = 64
ALL_SOUND_OFF = 120
ALL_NOTES_OFF = 123  # Higher controllers also end all notes.


@dataclass
class KeyPress:
    """One note, in ticks. Until it is released or damped, that time is the end of the file."""

    event: MidiEvent
    patch: Patch
    released: int
    damped: int
    restruck: bool = False  # Its key was still down from the note before.
    bends: list[tuple[int, float]] = field(default_factory=list)  # (tick, semitones) while down


@dataclass
class _Channel:
    pedal: bool = False
    down: dict[tuple[int, int], KeyPress] = field(default_factory=dict)  # by key and track
    last: dict[tuple[int, int], KeyPress] = field(default_factory=dict)
    ringing: list[KeyPress] = field(default_factory=list)
    caught: set[int] = field(default_factory=set)  # The sostenuto pedal holds these, by identity.

    def press(self, event: MidiEvent, patch: Patch, end: int) -> KeyPress:
        place = event.data[0], event.track
        press = KeyPress(event, patch, end, end, restruck=place in self.down)
        if press.restruck:
            self._let_go(self.down[place], event.tick, end)
        self.down[place] = self.last[place] = press
        return press

    def release(self, event: MidiEvent, end: int) -> None:
        place = event.data[0], event.track
        last = self.last.get(place)
        if place not in self.down and last and last.restruck:
            # Two notes of one key overlapped, and the first release was the earlier note's.
            last.restruck, self.down[place] = False, last
        places = [place] if place in self.down else [p for p in self.down if p[0] == place[0]]
        for own in places[:1]:
            self._let_go(self.down.pop(own), event.tick, end)

    def control(self, event: MidiEvent, end: int) -> None:
        number, value = event.data
        if number in (SUSTAIN_PEDAL, RESET_CONTROLLERS):
            self.pedal = number == SUSTAIN_PEDAL and value >= PEDAL_DOWN
        if number in (SOSTENUTO_PEDAL, RESET_CONTROLLERS):
            holds = number == SOSTENUTO_PEDAL and value >= PEDAL_DOWN
            self.caught = (self.caught or set(map(id, self.down.values()))) if holds else set()
        if number == ALL_SOUND_OFF or number >= ALL_NOTES_OFF:
            while self.down:
                self._let_go(self.down.popitem()[1], event.tick, end)
        if number == ALL_SOUND_OFF or not self.pedal:
            for press in self.ringing:
                if number == ALL_SOUND_OFF or id(press) not in self.caught:
                    press.damped = max(press.released, event.tick)
            self.ringing = [press for press in self.ringing if press.damped > event.tick]

    def _let_go(self, press: KeyPress, tick: int, end: int) -> None:
        rings = self.pedal or id(press) in self.caught
        press.released = tick
        press.damped = end if rings else tick
        self.ringing += [press] * rings


def key_presses(events: list[MidiEvent]) -> list[KeyPress]:
    """Each port has its own sixteen channels, and a note has the patch that it starts with."""
    channels: dict[tuple[int, int], _Channel] = defaultdict(_Channel)
    synthesisers: dict[int, Synthesiser] = defaultdict(Synthesiser)
    presses = []
    end = events[-1].tick if events else 0
    for event in events:
        channel = channels[event.port, event.channel]
        synthesiser = synthesisers[event.port]
        synthesiser.receive(event)
        if event.kind == NOTE_ON and event.data[1]:
            sounding = channel.down.get((event.data[0], event.track))
            if not sounding or sounding.event.tick < event.tick:  # A doubled message is one note.
                presses.append(channel.press(event, synthesiser.patch(event.channel), end))
                presses[-1].bends.append((event.tick, synthesiser.bend(event.channel)))
        elif event.kind == PITCH_BEND:
            for press in channel.down.values():
                press.bends.append((event.tick, synthesiser.bend(event.channel)))
        elif event.kind in (NOTE_ON, NOTE_OFF):
            channel.release(event, end)
        elif event.kind == CONTROL:
            channel.control(event, end)
    return presses
