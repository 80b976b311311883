"""The tempo and beats of any music, straight from its sound, with no notes needed."""

import numpy as np
from scipy import fft
from scipy.ndimage import gaussian_filter1d, maximum_filter1d, minimum_filter1d, uniform_filter1d

from scorify.core.arrays import TINY, Floats, Ints
from scorify.core.audio import Audio, playing_level
from scorify.core.blocks import map_blocks, spans
from scorify.core.errors import ScorifyError
from scorify.core.spectra import Framing, Spectrogram, spectrogram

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
        with_history = range(span.start - LAG_FRAMES, span.stop)
        return _rises_by_register(spectrogram(audio, with_history, FRAMING, gain=gain))

    blocks = spans(FRAMING.count(audio), BLOCK_FRAMES)
    return np.concatenate(list(map_blocks(block, blocks, "Finding the beat")))


def _rises_by_register(spectra: Spectrogram) -> Floats:
    """(frames - LAG_FRAMES, registers): the summed rises of the levels in narrow bands."""
    edge_bins = np.unique((BAND_EDGES_HZ / spectra.bin_hz).round().astype(int))
    band_power = np.add.reduceat(spectra.magnitudes**2, edge_bins, axis=1)
    levels = np.log1p(np.sqrt(band_power) / FLOOR)
    # Vibrato moves sound between neighbouring bands, and that should not count as new sound.
    widened = (levels + maximum_filter1d(levels, 3, axis=1)) / 2
    rises = np.maximum(levels[LAG_FRAMES:] - widened[:-LAG_FRAMES], 0)
    first_bands = np.searchsorted(edge_bins * spectra.bin_hz, REGISTER_EDGES_HZ)
    return np.add.reduceat(rises, first_bands, axis=1)


def explained_share(curves: Floats, onsets_s: Floats) -> float:
    """How much of the sound's attacks falls on these onsets. Drums leave much unexplained."""
    total = gaussian_filter1d(curves.sum(axis=1), SMOOTHING_FRAMES)
    background = minimum_filter1d(total, round(ATTACK_SPACING_S / FRAMING.hop_s))
    rise = (total - background) ** 2
    attacks = np.flatnonzero(rise == maximum_filter1d(rise, 5))
    attacks_s = attacks * FRAMING.hop_s
    first, stop = np.searchsorted(
        np.sort(onsets_s), [attacks_s - SAME_ONSET_S, attacks_s + SAME_ONSET_S]
    )
    has_onset = stop > first
    strengths = rise[attacks]
    return float(strengths[has_onset].sum() / (strengths.sum() + TINY))


def pulse_bpm(curves: Floats) -> float:
    """The period whose multiples and parts recur most, leaning to the tempi at which people tap."""
    _check_has_onsets(curves)
    smooth = gaussian_filter1d(np.sqrt(curves), SMOOTHING_FRAMES, axis=0)
    trend = uniform_filter1d(smooth, round(2 / FRAMING.hop_s), axis=0)
    size = fft.next_fast_len(max(2 * len(curves), 6000), real=True)
    spectra = fft.rfft(smooth - trend, size, axis=0)
    power = (abs(spectra) ** 2).sum(axis=1)
    period_frames = 60 / CANDIDATES_BPM / FRAMING.hop_s

    autocorrelation = fft.irfft(power, size)[: len(curves)]
    recurrence = _metrical_recurrence(autocorrelation, period_frames)
    bins_per_bpm = size * FRAMING.hop_s / 60
    spectrum = np.sqrt(gaussian_filter1d(power, bins_per_bpm))
    beating = np.interp(size / period_frames, np.arange(len(power)), spectrum)
    octaves_from_usual = np.log2(CANDIDATES_BPM / USUAL_BPM)
    liking = np.exp(-0.5 * (octaves_from_usual / SPREAD_OCTAVES) ** 2)
    scores = recurrence.clip(0) * beating**FOURIER_WEIGHT * liking
    return float(CANDIDATES_BPM[scores.argmax()])


def _check_has_onsets(curves: Floats) -> None:
    total = curves.sum(axis=1)
    inside = total[round(0.1 / FRAMING.hop_s) : -5]  # The two ends are attacks, but no beats.
    is_onset = inside > LEAST_NOVELTY * total.max()
    if len(curves) * FRAMING.hop_s < SHORTEST_S or not is_onset.any():
        raise ScorifyError("No beat was found; give a few seconds of music with several notes.")


def _metrical_recurrence(autocorrelation: Floats, period_frames: Floats) -> Floats:
    """(periods,): how well the sound recurs after such a beat, after its bars and its parts."""
    lags = np.arange(len(autocorrelation))
    normalised = autocorrelation / (autocorrelation[0] + TINY)

    def after(beats: float) -> Floats:
        return np.interp(beats * period_frames, lags, normalised, right=0)

    duple = after(2) + after(4)
    triple = after(3) + after(6)
    bars = np.maximum(duple, duple / 4 + 0.75 * triple)
    subdivisions = np.maximum(after(1 / 2), after(1 / 3))
    return after(1) + bars / 2 + SUBDIVISION_WEIGHT * subdivisions


def track_beats(curves: Floats, bpm: float) -> Floats:
    """The beat times near this tempo that fall on the most onsets (Ellis 2007)."""
    strength = gaussian_filter1d(curves.sum(axis=1), SMOOTHING_FRAMES)
    strength /= strength.std() + TINY
    beat_frames = _best_beat_frames(strength, period_frames=60 / bpm / FRAMING.hop_s)
    return _within_music(beat_frames, strength) * FRAMING.hop_s


def _best_beat_frames(strength: Floats, period_frames: float) -> Ints:
    """The chain of frames with the greatest total, where each step pays for leaving the period.

    totals[frame] = strength[frame] + max over step of totals[frame - step] - costs[step]
    """
    steps = np.arange(round(period_frames / 2), round(2 * period_frames))
    costs = TIGHTNESS * np.log(steps / period_frames) ** 2
    # A step from before the start has a negative index, and so reads one of the final zeros.
    totals = np.zeros(len(strength) + steps[-1])
    beat_before = np.zeros(len(strength), int)
    # Frames nearer than the shortest step cannot follow each other, so they are done together.
    for span in spans(len(strength), int(steps[0])):
        frames = np.array(span)
        options = totals[frames[:, None] - steps] - costs
        totals[frames] = strength[frames] + options.max(axis=1)
        beat_before[frames] = frames - steps[options.argmax(axis=1)]
    beats = [int(totals.argmax())]
    while beat_before[beats[-1]] >= 0:
        beats.append(int(beat_before[beats[-1]]))
    return np.array(beats[::-1])


def _within_music(beats: Ints, strength: Floats) -> Ints:
    heard = np.flatnonzero(strength[beats] >= QUIET_BEAT_SHARE * np.percentile(strength[beats], 75))
    return beats[heard[0] : heard[-1] + 1]


def measured_bpm(beats_s: Floats, fallback: float) -> float:
    span = min(8, len(beats_s) - 1)
    return float(60 * span / np.median(beats_s[span:] - beats_s[:-span])) if span > 1 else fallback
