"""Sampled drums from the bank and from Hydrogen's kits, by the key that each is written as."""

import re
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple
from xml.etree import ElementTree

import numpy as np
import soundfile

from scorify.core import drums
from scorify.core.arrays import Floats
from training.notes.banks import BANK_RATE_HZ, Patch, from_attack

OTHER = 0  # Shakers, bells and hand drums are played, but are not written.
LONGEST_S = 2.5
MOST_LAYERS = 4
VALIDATION_KITS = ("ColomboAcousticDrumkit", "Millo_MultiLayered3")
# The bank's kits agree on these keys. Some of them have a choked cymbal on a tom's.
BANK_KEYS = {
    drums.KICK: (36,),
    drums.SIDE_STICK: (37,),
    drums.SNARE: (38, 40),
    drums.CLOSED_HAT: (42,),
    drums.PEDAL_HAT: (44,),
    drums.OPEN_HAT: (46,),
    drums.FLOOR_TOM: (41, 43),
    drums.MIDDLE_TOM: (45,),
    drums.HIGH_TOM: (47,),
    drums.RIDE: (51, 53, 59),
    drums.CRASH: (49, 57),
    OTHER: (54, 56, 61),
}
# The first pattern that fits the name of a Hydrogen instrument gives its key. None leaves it out.
NAMES = (
    (r"roll|choke|flink|swish|free|crash/ride|ride-crash|side .*hh|cajon|clap", None),
    (r"tambourine|maraca|shaker|cowbell|agogo|bongo|conga|clave|woodblock", OTHER),
    (r"kick|bass ?drum", drums.KICK),
    (r"stick|rim click", drums.SIDE_STICK),
    (r"snare", drums.SNARE),
    (r"(hat|hh).*(pedal|pd)|pedal (hat|hh)", drums.PEDAL_HAT),
    (r"(hat|hh).*op|open (hat|hh)", drums.OPEN_HAT),
    (r"(hat|hh).*cl|closed (hat|hh)", drums.CLOSED_HAT),
    (r"floor|tom low|low tom", drums.FLOOR_TOM),
    (r"tom ?(hi|1)|high tom", drums.HIGH_TOM),
    (r"tom\b", drums.MIDDLE_TOM),
    (r"ride|paiste bell", drums.RIDE),
    (r"crash|china|splash", drums.CRASH),
)


class Drum(NamedTuple):
    kit: str
    layers: list[Floats]  # from soft to loud, at the bank's rate and level


Drums = dict[int, list[Drum]]


def load(patches: list[Patch], hydrogen: Path, *, validation: bool) -> Drums:
    found = [pair for patch in patches if patch.instrument == "drums" for pair in _of_bank(patch)]
    for path in sorted(hydrogen.glob("*/drumkit.xml")):
        if (path.parent.name in VALIDATION_KITS) == validation:
            found += _of_hydrogen(path)
    by_key = defaultdict(list)
    for key, drum in found:
        by_key[key].append(drum)
    return dict(by_key)


def _of_bank(patch: Patch) -> Iterator[tuple[int, Drum]]:
    for key, own_keys in BANK_KEYS.items():
        for index in np.flatnonzero(np.isin(patch.midi, own_keys)):
            sound = patch.notes[index][: round(LONGEST_S * BANK_RATE_HZ)]
            yield key, Drum(f"{patch.source} {patch.name}", [sound])


def _of_hydrogen(path: Path) -> Iterator[tuple[int, Drum]]:
    for instrument in ElementTree.parse(path).iterfind(".//{*}instrument"):
        name = instrument.findtext("{*}name", "").lower()
        key = next((key for pattern, key in NAMES if re.search(pattern, name)), None)
        names = [item.text for item in instrument.iterfind(".//{*}filename") if item.text]
        files = [file for name in names if (file := path.with_name(Path(name).name)).is_file()]
        if key is not None and files:
            chosen = np.unique(np.linspace(len(files) - 1, 0, MOST_LAYERS).round().astype(int))
            yield key, Drum(path.parent.name, [_read(files[index]) for index in chosen])


def _read(path: Path) -> Floats:
    rate_hz = soundfile.info(path).samplerate
    samples, _ = soundfile.read(path, round(LONGEST_S * rate_hz), dtype="float32", always_2d=True)
    # A short sample is padded, so that its level is measured over as long a time as any other's.
    return from_attack(np.pad(samples.mean(axis=1), (0, rate_hz // 3)), rate_hz)
