nestspec: 1
description: Kurikawa & Kaneko 2021, section 3.1. A trained network recalls its loop under noise of rising strength.
extends: sequence.yaml

parameters:
  strengths: [0, 0.1, 0.2, 0.3, 0.5, 0.7, 1]
  recall_time: 15 * tau_y

protocol:
  recall:
    for: {noise: strengths}
    repeat: 2
    restore: true
