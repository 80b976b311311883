"""The tempo and beats of any music, straight from its sound, with no notes needed."""

import numpy as np
from scipy import fft
from scipy.ndimage import gaussian_filter1d, maximum_filter1d, minimum_filter1d, uniform_filter1d

from scorify.core.arrays import TINY, Floats, Ints
from scorify.core.audio import Audio, playing_level
from scorify.core.blocks import map_blocks, spans
from scorify.core.errors import ScorifyError
from scorify.core.spectra import Framing, spectrogram

FRAMING = Framing(window_s=0.046, hop_s=0.01, padding=1.0)
BLOCK_FRAMES = 2000
BAND_EDGES_HZ = 30 * 2 ** (np.arange(49) / 6)
REGISTER_EDGES_HZ = (0, 200, 800, 3000)
FLOOR = 0.003  # of the playing level
LAG_FRAMES = 2
SMOOTHING_FRAMES = 1.5
ATTACK_SPACING_S = 0.15
SAME_ONSET_S = 0.04
CANDIDATES_BPM = np.geomspace(40, 240, 600)
USUAL_BPM = 112.0
SPREAD_OCTAVES = 0.9
SUBDIVISION_WEIGHT = 0.5
FOURIER_WEIGHT = 0.5
TIGHTNESS = 100.0  # This weighs the cost of a beat that is early or late.
SHORTEST_S = 1.5
LEAST_NOVELTY = 0.02
QUIET_BEAT_SHARE = 0.15


def novelty(audio: Audio) -> Floats:
    """(frames, registers): how much new sound begins, after Böck and Widmer (2013)."""
    gain = 1 / playing_level(audio)

    def block(span: range) -> Floats:
        spectra = spectrogram(audio, range(span.start - LAG_FRAMES, span.stop), FRAMING, gain=gain)
        edges = np.unique((BAND_EDGES_HZ / spectra.bin_hz).round().astype(int))
        bands = np.log1p(np.sqrt(np.add.reduceat(spectra.magnitudes**2, edges, axis=1)) / FLOOR)
        before = (bands + maximum_filter1d(bands, 3, axis=1))[:-LAG_FRAMES] / 2
        rises = np.maximum(bands[LAG_FRAMES:] - before, 0)
        return np.add.reduceat(
            rises, np.searchsorted(edges * spectra.bin_hz, REGISTER_EDGES_HZ), axis=1
        )

    return np.concatenate(
        list(map_blocks(block, spans(FRAMING.count(audio), BLOCK_FRAMES), "Finding the beat"))
    )


def explained_share(curves: Floats, onsets_s: Floats) -> float:
    """How much of the sound's attacks falls on these onsets. Drums leave much unexplained."""
    rise = gaussian_filter1d(curves.sum(axis=1), SMOOTHING_FRAMES)
    rise = (rise - minimum_filter1d(rise, round(ATTACK_SPACING_S / FRAMING.hop_s))) ** 2
    attacks = np.flatnonzero(rise == maximum_filter1d(rise, 5))
    window_s = attacks * FRAMING.hop_s + np.array([[-SAME_ONSET_S], [SAME_ONSET_S]])
    first, stop = np.searchsorted(np.sort(onsets_s), window_s)
    return float(rise[attacks] @ (stop > first) / (rise[attacks].sum() + TINY))


def pulse_bpm(curves: Floats) -> float:
    """The period whose multiples and parts recur most, leaning to the tempi at which people tap."""
    total = curves.sum(axis=1)
    inside = total[round(0.1 / FRAMING.hop_s) : -5]  # The two ends are attacks, but no beats.
    onsets = inside > LEAST_NOVELTY * total.max()
    if len(curves) * FRAMING.hop_s < SHORTEST_S or not onsets.any():
        raise ScorifyError("No beat was found; give a few seconds of music with several notes.")
    curves = gaussian_filter1d(np.sqrt(curves), SMOOTHING_FRAMES, axis=0)
    curves = curves - uniform_filter1d(curves, round(2 / FRAMING.hop_s), axis=0)
    size = fft.next_fast_len(max(2 * len(curves), 6000), real=True)
    power = (abs(fft.rfft(curves, size, axis=0)) ** 2).sum(axis=1)
    recurrence = fft.irfft(power, size)[: len(curves)]
    period = 60 / CANDIDATES_BPM / FRAMING.hop_s

    def at(multiple: float) -> Floats:
        return np.interp(
            multiple * period,
            np.arange(len(recurrence)),
            recurrence / (recurrence[0] + TINY),
            right=0,
        )

    bars = np.maximum(at(2) + at(4), (at(2) + at(4)) / 4 + 0.75 * (at(3) + at(6)))
    strength = at(1) + bars / 2 + SUBDIVISION_WEIGHT * np.maximum(at(1 / 2), at(1 / 3))
    spectrum = np.sqrt(gaussian_filter1d(power, size * FRAMING.hop_s / 60))
    beating = np.interp(size / period, np.arange(len(power)), spectrum)
    liking = np.exp(-0.5 * (np.log2(CANDIDATES_BPM / USUAL_BPM) / SPREAD_OCTAVES) ** 2)
    return float(CANDIDATES_BPM[(strength.clip(0) * beating**FOURIER_WEIGHT * liking).argmax()])


def track_beats(curves: Floats, bpm: float) -> Floats:
    """The beat times near this tempo that fall on the most onsets (Ellis 2007)."""
    period = 60 / bpm / FRAMING.hop_s
    strength = gaussian_filter1d(curves.sum(axis=1), SMOOTHING_FRAMES)
    strength /= strength.std() + TINY
    steps = np.arange(round(period / 2), round(2 * period))
    costs = TIGHTNESS * np.log(steps / period) ** 2
    totals = np.zeros(len(strength) + steps[-1])
    earlier = np.zeros(len(strength), int)
    for span in spans(len(strength), int(steps[0])):  # frames this close cannot follow each other
        frames = np.array(span)
        options = totals[frames[:, None] - steps] - costs  # a negative place reads a final zero
        totals[frames] = strength[frames] + options.max(axis=1)
        earlier[frames] = frames - steps[options.argmax(axis=1)]
    beats = [int(totals.argmax())]
    while earlier[beats[-1]] >= 0:
        beats.append(int(earlier[beats[-1]]))
    return _within_music(np.array(beats[::-1]), strength) * FRAMING.hop_s


def _within_music(beats: Ints, strength: Floats) -> Ints:
    heard = np.flatnonzero(strength[beats] >= QUIET_BEAT_SHARE * np.percentile(strength[beats], 75))
    return beats[heard[0] : heard[-1] + 1]


def measured_bpm(beats_s: Floats, fallback: float) -> float:
    span = min(8, len(beats_s) - 1)
    return float(60 * span / np.median(beats_s[span:] - beats_s[:-span])) if span > 1 else fallback
