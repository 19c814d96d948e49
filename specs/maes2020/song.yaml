nestspec: 1
description: >
  Maes, Barahona & Clopath 2020, Fig 6. Read-out neurons learn the spectrogram of a sound, one band each.
  Give it a run of maes2020/large_clock as for maes2020/ticking, and any WAV file with --set song=FILE.
extends: parts/readout.yaml

parameters:
  song: song.wav
  begin: 0 ms   # of the part of it that is learned
  length: 600 ms
  learning: 6 s
  outputs: 45
  # Table 6
  clusters: 80
  w_EE: 1.73 pF
  w_E_to_I: 1.2 pF
  w_I_to_E: 40 pF
  w_II: 12.8 pF
  w_readout_max: 15 pF

patterns:
  background: {to: H}
  singing:
    trigger: {of: "E.group[0]", window: 10 ms, most_active_in: E}
    to: S
    weight: w_teaching
    poisson:
      spectrogram: song
      frequencies: [684 Hz, 684 Hz + outputs * 171 Hz]
      excerpt: [begin, begin + length]
      peak: 10 kHz

protocol:
  settle:   # the large clock may take seconds to start by itself
    duration: 1 s
    plasticity: false
    play: {to: "E.group[0]", poisson: 18 kHz, weight: 1.6 pF, start: 500 ms, duration: 10 ms}
  learn: {duration: learning, play: [background, singing]}
  replay: {duration: 5 s, plasticity: false}
