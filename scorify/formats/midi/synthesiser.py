"""What a MIDI file tells a synthesiser: each channel's sound, its tuning, and which play drums.

It follows General MIDI 2, Roland's GS and Yamaha's XG.
"""

from dataclasses import dataclass, field
from typing import NamedTuple

from scorify.formats.midi.events import (
    BANK,
    CONTROL,
    DATA_DOWN,
    DATA_ENTRY,
    DATA_UP,
    NRPN_HIGH,
    NRPN_LOW,
    PITCH_BEND,
    PROGRAM,
    RPN_HIGH,
    RPN_LOW,
    SYSTEM,
    MidiEvent,
)

CHANNEL_COUNT = 16
DRUM_CHANNEL = 9
GM = "General MIDI"
GS = "GS"
XG = "XG"
GM_DRUM_BANK = 120
GM_MELODY_BANK = 121
XG_EFFECTS_BANK = 126
XG_DRUM_BANK = 127
COARSE_TUNING = (0, 2)  # a registered parameter's high and low number
BEND_RANGE = (0, 0)
NO_BEND = 8192
RESET_CONTROLLERS = 121
NO_PARAMETER = (127, 127)
NO_SHIFT = 64  # A tuning is sent as this plus its semitones.
GS_PART_CHANNELS = (9, *range(9), *range(10, 16))  # GS counts its drum part first.
GS_PARTS = range(0x10, 0x20)  # the middle byte of their addresses


class Patch(NamedTuple):
    """How a channel plays a key at one moment."""

    program: int | None
    is_drum: bool
    semitones: int  # from the key to the pitch that sounds


@dataclass
class _Setup:
    is_drum_part: bool
    bank: int | None = None  # It takes effect with the next program.
    is_drum_bank: bool | None = None  # None leaves the decision to the part.
    parameter: tuple[int, int] = NO_PARAMETER
    is_registered: bool = True  # Other parameters are each maker's own.
    coarse_tuning: int = 0
    key_shift: int = 0
    bend: float = 0.0  # from -1 to 1
    bend_range: int = 2  # semitones


def _fresh_channels() -> list[_Setup]:
    return [_Setup(is_drum_part=channel == DRUM_CHANNEL) for channel in range(CHANNEL_COUNT)]


@dataclass
class Synthesiser:
    """The sixteen channels of one port."""

    standard: str = GM
    master_shift: int = 0
    channels: list[_Setup] = field(default_factory=_fresh_channels)
    programs: dict[int, int] = field(default_factory=dict)

    def patch(self, channel: int) -> Patch:
        setup = self.channels[channel]
        is_drum = setup.is_drum_part if setup.is_drum_bank is None else setup.is_drum_bank
        semitones = self.master_shift + setup.coarse_tuning + setup.key_shift
        return Patch(self.programs.get(channel), is_drum, semitones)

    def bend(self, channel: int) -> float:
        """In semitones."""
        return self.channels[channel].bend * self.channels[channel].bend_range

    def receive(self, event: MidiEvent) -> None:
        setup = self.channels[event.channel]
        if event.kind == SYSTEM:
            self._system_exclusive(event.data)
        elif event.kind == CONTROL:
            _control(setup, *event.data)
        elif event.kind == PITCH_BEND:
            low, high = event.data
            setup.bend = (128 * high + low) / NO_BEND - 1
        elif event.kind == PROGRAM:
            self.programs[event.channel] = event.data[0]
            if setup.bank is not None:
                setup.is_drum_bank = self._is_drum_bank(setup.bank)

    def _is_drum_bank(self, bank: int) -> bool | None:
        if bank in (GM_DRUM_BANK, GM_MELODY_BANK):
            return bank == GM_DRUM_BANK
        if self.standard == XG:
            return bank in (XG_EFFECTS_BANK, XG_DRUM_BANK)
        # Many XG files do not announce themselves. In GS, this bank holds melodic sounds.
        if self.standard == GM and bank == XG_DRUM_BANK:
            return True
        return None

    def _system_exclusive(self, message: bytes) -> None:
        """Each begins with its maker and a device's number. The addresses are from the manuals."""
        match list(message):
            case [0x7E, _, 0x09, 0x01 | 0x03, *_]:  # General MIDI 1 or 2 on
                self._reset(GM)
            case [0x7F, _, 0x04, 0x04, _, value, *_]:  # master coarse tuning
                self.master_shift = value - NO_SHIFT
            case [0x41, _, 0x42, 0x12, *setting]:
                self._set_gs(setting)
            case [0x43, device, 0x4C, *setting] if device >> 4 == 1:  # Others are not settings.
                self._set_xg(setting)

    def _set_gs(self, setting: list[int]) -> None:
        match setting:
            case [0x40 | 0x00, 0x00, 0x7F, *_]:  # GS reset, or system mode set
                self._reset(GS)
            case [0x40, 0x00, 0x05, value, *_]:  # master key shift
                self.master_shift = value - NO_SHIFT
            case [0x40, part, 0x15, value, *_] if part in GS_PARTS:  # use for rhythm part
                _set_drum_part(self._gs_part(part), is_drum=value > 0)
            case [0x40, part, 0x16, value, *_] if part in GS_PARTS:  # pitch key shift
                self._gs_part(part).key_shift = value - NO_SHIFT

    def _gs_part(self, address: int) -> _Setup:
        return self.channels[GS_PART_CHANNELS[GS_PARTS.index(address)]]

    def _set_xg(self, setting: list[int]) -> None:
        match setting:
            case [0x00, 0x00, 0x7E | 0x7F, *_]:  # XG system on, or all parameter reset
                self._reset(XG)
            case [0x00, 0x00, 0x06, value, *_]:  # master transpose
                self.master_shift = value - NO_SHIFT
            case [0x08, channel, 0x07, value, *_] if channel < CHANNEL_COUNT:  # part mode
                _set_drum_part(self.channels[channel], is_drum=value > 0)
            case [0x08, channel, 0x08, value, *_] if channel < CHANNEL_COUNT:  # note shift
                self.channels[channel].key_shift = value - NO_SHIFT

    def _reset(self, standard: str) -> None:
        """The programs stay: where a file resets after choosing them, they still name its parts."""
        self.standard = standard
        self.master_shift = 0
        self.channels = _fresh_channels()


def _set_drum_part(setup: _Setup, *, is_drum: bool) -> None:
    setup.is_drum_part = is_drum
    setup.bank = setup.is_drum_bank = None


def _control(setup: _Setup, number: int, value: int) -> None:
    high, low = setup.parameter
    if number == BANK:
        setup.bank = value
    elif number in (RPN_HIGH, RPN_LOW):
        setup.parameter = (value, low) if number == RPN_HIGH else (high, value)
        setup.is_registered = True
    elif number in (NRPN_HIGH, NRPN_LOW):
        setup.is_registered = False
    elif number == RESET_CONTROLLERS:
        setup.bend = 0.0
    elif number == DATA_ENTRY and setup.is_registered and setup.parameter == BEND_RANGE:
        setup.bend_range = value
    elif setup.is_registered and setup.parameter == COARSE_TUNING:
        if number == DATA_ENTRY:
            setup.coarse_tuning = value - NO_SHIFT
        elif number == DATA_UP:
            setup.coarse_tuning += 1
        elif number == DATA_DOWN:
            setup.coarse_tuning -= 1
