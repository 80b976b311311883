version: 1
start: 30
end: 1:30
sources: 1
remove_drums: yes
denoise: true
method: wavelet-svm
model: model-1.npz
onsets: hfc
texture: melody
tuning: 442
sensitivity: 0.6
lowest: E2
highest: C7
tempo: 96
time: 6/8
pickup: 1/3
shortest: 16
triplets: no
key: F#m
instrument: [clarinet, auto]
title: Étude
note_names: letters
klapuri:
  window_s: 0.1
  hop_s: 0.02
  bands: 60
  whitening: 0.4
  harmonics: 10
  alpha_hz: 27
  beta_hz: 300
  cancellation: 1
  polyphony_exponent: 0.6
  most_notes: 4
hpss:
  window_s: 0.05
  harmonic_s: 0.3
  percussive_hz: 400
  beta: 3
acf:
  clipping: 0.5
