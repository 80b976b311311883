"""A player's sense of time, as a Kalman filter (Cemgil and Kappen 2003), for many guesses at once.

All variances are multiplied by `looseness`, which each guess learns from its own errors. So one
set of constants serves both a sequencer and a singer.
"""

from typing import NamedTuple

import numpy as np

from scorify.core.arrays import Floats, Ints

ONSET_ERROR_S = 0.02  # early or late, with no effect on later notes
SLIP_S = 0.02  # time lost or gained for good, in one second
PACE_DRIFT = 0.03  # relative change of tempo in one second
FIRST_PACE_ERROR = 0.07
PAUSE_PACE_ERROR = 0.025  # for each second of a pause: after a long one comes a new piece
PAUSE_ERROR_RANGE = (0.05, 0.3)
DEGREES_OF_FREEDOM = 7  # of Student's t: how often an onset is far out
LEARNING_RATE = 0.08
PRIOR_ONSETS = 2  # how many onsets the first looseness is worth
LOOSENESS_RANGE = (0.07, 5.0)


class Clocks(NamedTuple):
    time_s: Floats  # of the last position
    pace_s: Floats  # of a quarter note
    time_variance: Floats
    covariance: Floats
    pace_variance: Floats
    looseness: Floats

    @staticmethod
    def started(time_s: float, pace_s: Floats) -> "Clocks":
        ones = np.ones(len(pace_s))
        return Clocks(
            time_s * ones,
            pace_s,
            ONSET_ERROR_S**2 * ones,
            0 * ones,
            (FIRST_PACE_ERROR * pace_s) ** 2,
            ones,
        )

    def take(self, rows: Ints) -> "Clocks":
        return Clocks(*(column[rows] for column in self))

    def advanced(self, quarters: Floats) -> "Clocks":
        """The prediction, this many quarter notes on."""
        elapsed_s = quarters * self.pace_s
        drift = (PACE_DRIFT * self.pace_s) ** 2 * elapsed_s
        spread = 2 * self.covariance + quarters * (self.pace_variance + drift / 3)
        return Clocks(
            self.time_s + elapsed_s,
            self.pace_s,
            self.time_variance + quarters * spread + SLIP_S**2 * elapsed_s,
            self.covariance + quarters * (self.pace_variance + drift / 2),
            self.pace_variance + drift,
            self.looseness,
        )

    def log_likelihood(self, onset_s: float, error_s: Floats) -> Floats:
        variance = (self.time_variance + error_s**2) * self.looseness
        surprise = (onset_s - self.time_s) ** 2 / variance
        tails = (DEGREES_OF_FREEDOM + 1) * np.log1p(surprise / DEGREES_OF_FREEDOM)
        return np.asarray(-0.5 * (np.log(2 * np.pi * variance) + tails))

    def corrected(self, onset_s: float, error_s: Floats, heard: int) -> "Clocks":
        miss_s, variance = onset_s - self.time_s, self.time_variance + error_s**2
        surprise = miss_s**2 / (variance * self.looseness)
        tempered = surprise * (DEGREES_OF_FREEDOM + 1) / (DEGREES_OF_FREEDOM + surprise)
        rate = max(LEARNING_RATE, 1 / (heard + PRIOR_ONSETS))
        time_gain, pace_gain = self.time_variance / variance, self.covariance / variance
        return Clocks(
            self.time_s + time_gain * miss_s,
            self.pace_s + pace_gain * miss_s,
            self.time_variance * (1 - time_gain),
            self.covariance * (1 - time_gain),
            self.pace_variance - pace_gain * self.covariance,
            np.clip(self.looseness * (1 + rate * (tempered - 1)), *LOOSENESS_RANGE),
        )

    def resumed(self, onset_s: float) -> "Clocks":
        """After a breath or a fermata: a fresh start at about the old tempo."""
        fresh = Clocks.started(onset_s, self.pace_s)
        error = np.clip(PAUSE_PACE_ERROR * (onset_s - self.time_s), *PAUSE_ERROR_RANGE)
        pace_variance = self.pace_variance + (error * self.pace_s) ** 2
        return fresh._replace(pace_variance=pace_variance, looseness=self.looseness)
