"""Count a band's beats through the beat network's beliefs about each step's phase.

As a complex number, the phase turns once for each beat, so the tempo is the strongest frequency
of that signal (Grosche and Müller 2011). A clock runs at this tempo, and a second path finds how
far the band is ahead of the clock.
"""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import fft
from scipy.ndimage import gaussian_filter1d

from scorify.band.features import STEP_S
from scorify.core.arrays import Floats
from scorify.core.blocks import spans
from scorify.core.viterbi import viterbi

PHASES = 16
SLOWEST_BPM = 42
FASTEST_BPM = 225
TEMPI_BPM = np.geomspace(SLOWEST_BPM, FASTEST_BPM, 280)
# The eighths and sixteenths are often plain where the beat is not, and they sharpen the tempo.
HARMONIC_WEIGHTS = {1: 1.0, 2: 0.6, 4: 0.4}
WINDOW_STEPS = 301
HOP_STEPS = 50
FFT_STEPS = 4096
BLOCK_WINDOWS = 100
DRIFT_COST = 8.0  # for each unit of the tempo's logarithm
JUMP_COST = 3.0
SAME_TEMPO = 0.08  # in octaves
LEADS = np.arange(3 * PHASES) / (3 * PHASES)  # in beats
LEAD_STEPS = 12  # The lead is chosen once in so many steps.
LEAST_BELIEF = 0.01
SLIP_COST = 400.0  # for the square of a change of the lead, in beats
RESTART_COST = 25.0  # for any change at all, as when the band stops and counts in again
SMOOTHING_S = 0.7


def counted_beats(phase: Floats) -> Floats:
    """From (steps, PHASES), the count of beats at each step. It never falls."""
    clock = np.cumsum(_tempo_curve(phase)) * STEP_S / 60
    return np.maximum.accumulate(clock + _leads(phase, clock))


def _tempo_curve(phase: Floats) -> Floats:
    """In beats per minute, at each step. It moves only on lasting evidence."""
    strengths = sum(
        weight * _strengths(phase, harmonic) for harmonic, weight in HARMONIC_WEIGHTS.items()
    )
    distances = abs(np.log(TEMPI_BPM[:, None] / TEMPI_BPM))
    change_costs = np.minimum(DRIFT_COST * distances, JUMP_COST)
    path = viterbi(np.asarray(strengths), -change_costs)[0]
    tempi_bpm = _in_one_unit(TEMPI_BPM[path])
    window_steps = HOP_STEPS * np.arange(len(path))
    return np.interp(np.arange(len(phase)), window_steps, tempi_bpm)


def _in_one_unit(tempi_bpm: Floats) -> Floats:
    """A verse may feel half as fast as its chorus, but it is counted in the same beats."""
    octaves = np.log2(tempi_bpm)
    jumps = np.diff(octaves, prepend=np.log2(tempi_bpm[0]))
    is_whole_octaves = abs(jumps - jumps.round()) < SAME_TEMPO
    doublings = np.cumsum(np.where(is_whole_octaves, jumps.round(), 0))
    usual_doublings = np.median(doublings).round()
    return tempi_bpm / 2 ** (doublings - usual_doublings)


def _strengths(phase: Floats, harmonic: int) -> Floats:
    """(windows, TEMPI_BPM): how well this multiple of the phase turns at each tempo."""
    unit_circle = np.exp(2j * np.pi * harmonic * np.arange(PHASES) / PHASES)
    turns = np.pad(phase @ unit_circle, WINDOW_STEPS // 2)
    windows = sliding_window_view(turns, WINDOW_STEPS)[::HOP_STEPS]
    taper = np.hanning(WINDOW_STEPS)
    taper /= taper.sum()
    rates_hz = harmonic * TEMPI_BPM / 60
    bins = (rates_hz * STEP_S * FFT_STEPS).round().astype(int)
    strengths = []
    for block in spans(len(windows), BLOCK_WINDOWS):
        spectra = fft.fft(windows[block] * taper, FFT_STEPS)
        strengths.append(abs(spectra[:, bins]))
    return np.vstack(strengths)


def _leads(phase: Floats, clock: Floats) -> Floats:
    """How far the band is ahead of the clock at each step, in beats."""
    log_beliefs = np.log(_lead_beliefs(phase, clock) + LEAST_BELIEF)
    first_steps = np.arange(0, len(phase), LEAD_STEPS)
    scores = np.add.reduceat(log_beliefs, first_steps) / LEAD_STEPS
    # A phase is a circle, so a lead changes by the shorter way round.
    changes = (LEADS[:, None] - LEADS + 0.5) % 1 - 0.5
    change_costs = np.minimum(SLIP_COST * changes**2, RESTART_COST)
    path = viterbi(scores, -change_costs)[0]
    chosen = np.unwrap(LEADS[path], period=1)
    middle_steps = first_steps + LEAD_STEPS / 2
    leads = np.interp(np.arange(len(phase)), middle_steps, chosen)
    return gaussian_filter1d(leads, SMOOTHING_S / STEP_S)


def _lead_beliefs(phase: Floats, clock: Floats) -> Floats:
    """(steps, LEADS): the belief in the phase that each lead implies, by linear interpolation."""
    places = ((clock[:, None] + LEADS) * PHASES).astype(np.float32)
    columns = places.astype(int)
    below = np.take_along_axis(phase, columns % PHASES, axis=1)
    above = np.take_along_axis(phase, (columns + 1) % PHASES, axis=1)
    return below + (places % 1) * (above - below)
