"""The separate sounds that are mixed into training examples. They are kept in numbered files."""

import pickle
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import NamedTuple, TypeVar

import numpy as np
from numpy.random import Generator

from scorify.core.arrays import Floats
from training.bands import drums, parts, patterns
from training.bands.band import at_level, band, chord_player, overdriven
from training.bands.chart import Chart, chart
from training.corpus import pieces
from training.notes import banks, effects, music, oddities, sampler
from training.notes.clips import Studio
from training.notes.music import log_uniform
from training.notes.voices import Utterance
from training.singer import leads, manners, recordings
from training.singer.guitar_leads import guitar_lead
from training.singer.leads import Lead

SOLO_VOICES = ("voice-female", "voice-male", "voice-hum")
RASP_ODDS = 0.22
SONGS_PER_FILE = 40
SOLOS_PER_FILE = 16
GUITAR_SOLOS_PER_FILE = 8
PIECES_PER_FILE = 8
VALIDATION_SEED = 10**6
PLAIN_PATTERNS = {False: 500, True: 40}  # about as many as the recorded takes
Item = TypeVar("Item")


class Song(NamedTuple):
    lead: Lead
    backing: Floats | None  # It fits the tune, which makes it harder to tell from the singer.


@dataclass
class Stems:
    songs: list[Song] = field(default_factory=list)
    solos: list[Floats] = field(default_factory=list)  # tunes on an instrument
    pieces: list[Floats] = field(default_factory=list)  # whole pieces, or noises, with no singer

    def extend(self, more: "Stems") -> None:
        self.songs += more.songs
        self.solos += more.solos
        self.pieces += more.pieces


@dataclass(frozen=True)
class Cast:
    """Everybody who can be recorded. The studio has the instruments, and no voice."""

    studio: Studio
    recordings: recordings.Recordings
    grooves: list[drums.Groove]
    solo_voices: list[banks.Patch]
    choirs: list[banks.Patch]

    @property
    def rng(self) -> Generator:
        return self.studio.rng

    def one_of(self, items: list[Item]) -> Item:
        return items[self.rng.integers(len(items))]

    def voice(self, utterances: list[Utterance]) -> Utterance:
        """Each speaker comes equally often."""
        speaker = self.one_of(sorted({voice.speaker for voice in utterances}))
        return self.one_of([voice for voice in utterances if voice.speaker == speaker])

    def real_singer(self) -> Utterance:
        """The one singer whose notes are known comes more often than the others."""
        has_notes = self.rng.random() < 0.4
        return self.voice([v for v in self.recordings.singers if (v.notes is None) != has_notes])

    def chart(self) -> Chart:
        return chart(self.rng, self.studio.pieces["pop"], self.grooves)

    def sing(self, tune: Floats) -> Lead:
        tune = leads.singable(self.rng, tune)
        draw = self.rng.random()
        if draw < 0.06:
            return leads.by_formants(self.rng, tune)
        if draw < 0.14 and self.solo_voices:
            return leads.by_samples(self.rng, self.one_of(self.solo_voices), tune)
        spoken = (self.recordings.singers, self.recordings.sentences, self.recordings.words)
        return leads.with_words(self.rng, self.voice(self.one_of(spoken)), tune)

    def play(self, tune: Floats) -> Floats:
        """The tune on an instrument, with as much vibrato as a singer has."""
        rng, draw = self.rng, self.rng.random()
        if draw < 0.1:
            return oddities.electronic(rng, music.as_line(tune), rng.choice((0, 0, 3)))[0]
        if draw < 0.2:
            return self.studio.line(self.studio.patch(), tune, synthetic_odds=1).sound
        patch = self.studio.patch("guitar") if draw < 0.35 else self.studio.patch()
        if draw > 0.6:
            patch = self.studio.patch("violin", "cello", "flute", "saxophone", "trumpet")
        tune = music.into_range(rng, music.as_line(tune), patch.midi.min() - 2, patch.midi.max())
        loose = rng.random() < 0.6
        sound, _ = sampler.play_sustained(rng, patch, tune, loose=loose, vibratos=(0, 0.2, 0.45))
        return overdriven(rng, sound) if patch.decays and rng.random() < 0.7 else sound

    def choir(self, plan: Chart) -> Floats:
        patch = self.one_of(self.choirs)
        lines = [plan.timed(line) for line in parts.held_lines(self.rng, plan)]
        return sum(sampler.play_sustained(self.rng, patch, line)[0] for line in lines)


def open_cast(work: Path, rooms: Path, groove: Path, *, validation: bool) -> Cast:
    patches = banks.load(work / "bank", validation=validation)
    voices = [patch for patch in patches if patch.instrument == "voice"]
    studio = Studio(
        np.random.default_rng(0),
        [patch for patch in patches if patch.instrument != "voice"],
        pieces.by_kind(pieces.load(work / "corpus", validation=validation)),
        [],
        effects.load_rooms(rooms, validation=validation),
    )
    plain = patterns.patterns(np.random.default_rng(int(validation)), PLAIN_PATTERNS[validation])
    return Cast(
        studio,
        recordings.load(work / "recordings", validation=validation),
        drums.load(groove, validation=validation) + plain,
        [patch for patch in voices if patch.name in SOLO_VOICES],
        [patch for patch in voices if patch.source != "recorded"],
    )


def pop_song(cast: Cast) -> Song:
    rng, plan = cast.rng, cast.chart()
    tune = plan.timed(plan.tune)
    lead = cast.sing(tune)
    if rng.random() < 0.2:
        return Song(lead, chord_player(cast.studio, plan, rng.choice(("keys", "strums"))))
    backing = at_level(band(cast.studio, plan), 0)
    if rng.random() < 0.15:
        backing += at_level(cast.play(tune), rng.uniform(-12, -3))
    if rng.random() < 0.15:
        backing += at_level(cast.choir(plan), rng.uniform(-12, -3))
    return Song(lead, backing)


def art_song(cast: Cast) -> Song:
    studio = cast.studio
    melody, *_, piano = studio.passage(("song",), log_uniform(cast.rng, 0.14, 0.45))
    return Song(cast.sing(melody), studio.strike(studio.keyboard(), piano).sound)


def lone_tune(cast: Cast) -> Song:
    unit_s = log_uniform(cast.rng, 0.14, 0.5)
    if cast.rng.random() < 0.4:
        return Song(cast.sing(music.melody(cast.rng, 52, 70, unit_s)), None)
    return Song(cast.sing(cast.studio.passage(("lead sheet",), unit_s)[0]), None)


def real_phrase(cast: Cast) -> Song:
    rng, studio = cast.rng, cast.studio
    change = leads.resampled if rng.random() < 0.72 else leads.transposed
    lead = change(rng, cast.real_singer())
    if lead.notes is None or rng.random() < 0.6:
        return Song(lead, None)
    notes = lead.notes[(lead.notes[:, 0] > 0) & (lead.notes[:, 0] < music.CLIP_S)]
    detuning = notes[0, 2] - round(notes[0, 2])
    chords = music.harmonised(rng, np.c_[notes[:, :2], notes[:, 2].round()], 40, 72)
    chords[:, 2] += detuning
    return Song(lead, studio.strike(studio.patch("piano", "guitar"), chords).sound)


def talk(cast: Cast) -> Song:
    return Song(leads.talk(cast.rng, cast.voice(cast.recordings.sentences)), None)


SONGS = {pop_song: 0.32, art_song: 0.08, lone_tune: 0.15, real_phrase: 0.33, talk: 0.12}


def _song(cast: Cast) -> Song:
    lead, backing = cast.rng.choice(list(SONGS), p=list(SONGS.values()))(cast)
    if cast.rng.random() < RASP_ODDS:
        lead = lead._replace(sound=manners.rasping(cast.rng, lead.sound, lead.f0_hz))
    lead = lead._replace(sound=stored(lead.sound), harmony=stored(lead.harmony))
    return Song(lead, stored(backing))


def _solo(cast: Cast) -> Floats:
    low = int(cast.rng.integers(45, 70))
    tune = cast.studio.tune(low, low + 19, log_uniform(cast.rng, 0.12, 0.6))
    return stored(cast.play(tune))


def _guitar_solo(cast: Cast) -> Floats:
    low = int(cast.rng.integers(43, 62))
    tune = cast.studio.tune(low, low + 19, log_uniform(cast.rng, 0.12, 0.5))
    return stored(guitar_lead(cast.rng, cast.studio.patch("guitar"), tune))


def _manuscript(cast: Cast) -> Floats:
    studio = cast.studio
    scene = cast.one_of([studio.piano, studio.guitar, studio.ensemble] * 2 + [studio.noise])
    return stored(sum(track.sound for track in scene()))


def stored(sound: Floats | None) -> Floats | None:
    return None if sound is None else (sound / sound.std()).astype(np.float16)


def drawn(render: Callable[[Cast], Item], cast: Cast) -> Item:
    """A draw that fails, as when a passage has no tune, is repeated."""
    try:
        with np.errstate(divide="raise", invalid="raise"):
            return render(cast)
    except (ValueError, IndexError, FloatingPointError):
        return drawn(render, cast)


def kept(render: Callable[[Cast], Item], cast: Cast, folder: Path, number: int) -> Item:
    """The file of this number, which is also its seed. It is rendered if it is missing."""
    path = folder / f"{number}.pickle"
    if not path.exists():
        rng = np.random.default_rng(number)
        content = render(replace(cast, studio=replace(cast.studio, rng=rng)))
        folder.mkdir(parents=True, exist_ok=True)
        path.with_suffix(".part").write_bytes(pickle.dumps(content))
        path.with_suffix(".part").replace(path)
    return pickle.loads(path.read_bytes())


def kept_stems(cast: Cast, folder: Path, number: int) -> Stems:
    return kept(_stems, cast, folder, number)


def _stems(cast: Cast) -> Stems:
    return Stems(
        [drawn(_song, cast) for _ in range(SONGS_PER_FILE)],
        [drawn(_solo, cast) for _ in range(SOLOS_PER_FILE)]
        + [drawn(_guitar_solo, cast) for _ in range(GUITAR_SOLOS_PER_FILE)],
        [drawn(_manuscript, cast) for _ in range(PIECES_PER_FILE)],
    )
