nestspec: 1
description: Fonollosa, Neftci & Rabinovich 2015, Fig 6. Each pixel gets new noise at each presentation of an item.
extends: many_chunks.yaml

parameters:
  pixel_noise: 0.05   # its standard deviation before it is rectified, relative to a lit pixel

patterns:
  presentation: null

protocol:
  learn:
    phases:
      train:
        for: {k: length}
        duration: item_time
        play: {to: perceptual, value: "images[k]"}
        set:
          perceptual:
            offset:
              - {when: random < 0.5, value: 0}
              - value: {normal: {mean: 0, sd: pixel_noise * lit, min: 0}}

measures:
  distance: {trials: length}
  chunk_changes: null
