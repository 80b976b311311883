# The parameters of Cardona, Serna, Capacho and Marín (2015). Its long frames, far apart, blur
# rhythm, so use this to compare with the paper and not to get the best score.
version: 1
method: klapuri
klapuri:
  window_s: 0.186  # 8,192 samples at 44.1 kHz
  hop_s: 0.139     # frames overlap by a quarter
  bands: 60
  whitening: 0.33
  harmonics: 20
  # The paper omits these; they are Klapuri's (2006).
  alpha_hz: 52
  beta_hz: 320
  cancellation: 0.89
  polyphony_exponent: 0.7
