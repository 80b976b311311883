"""Print the WEIGHTS of scorify/lyrics/phrasing.py."""

import argparse
from pathlib import Path

import numpy as np
from sklearn.linear_model import LogisticRegression

from scorify.core.lyrics import Syllable
from scorify.lyrics.phrasing import Cues, cues_of
from scorify.lyrics.script import Boundary, script_of
from training.lyrics.songs import load_songs, misheard, sing

PRINTED_SHARE = 0.25  # So many tunes stay as they are printed, as in a MIDI file.


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sheets", type=Path, help="a folder of lead sheets in MusicXML")
    rng = np.random.default_rng(0)
    cues, boundaries = [], []
    for printed in load_songs(parser.parse_args().sheets, validation=False):
        song = printed if rng.random() < PRINTED_SHARE else misheard(rng, sing(rng, printed))
        tune = [sung.note for sung in song]
        has_words = [sung.syllable is not None for sung in song]
        script = script_of([sung.syllable or Syllable("") for sung in song], "en")
        cues.append(cues_of(tune, [None, *tune[:-1]], tune)[has_words])
        boundaries.append(np.array(script.boundaries)[has_words])
    # With balanced classes, the model's odds are likelihood ratios.
    model = LogisticRegression(fit_intercept=False, class_weight="balanced", max_iter=500)
    model.fit(np.vstack(cues), np.concatenate(boundaries))
    print(f"# {len(cues)} songs")
    for boundary, weights in zip(Boundary, model.coef_.round(2).tolist(), strict=True):
        print(f"Boundary.{boundary.name}: {Cues(*weights)},")


if __name__ == "__main__":
    main()
