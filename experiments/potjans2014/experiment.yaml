citation: Potjans & Diesmann 2014, Cerebral Cortex 24(3), 785–806

# Every run but the last takes nearly 5 GB.
runs:
  constant:
    spec: potjans2014/microcircuit
    set: {length: 10 s}
    cost: 100 s
    quick: {set: {length: 1 s}, cost: 45 s}
  poisson:
    spec: potjans2014/poisson
    set: {length: 10 s}
    cost: 130 s
    quick: {set: {length: 1 s}, cost: 50 s}
  undoubled:
    spec: potjans2014/microcircuit
    set: {length: 500 ms, projections.L4E_L23E.weight: {normal: {mean: w, sd: w / 10, min: 0 pA}}}
    cost: 40 s
  uncoupled:
    spec: potjans2014/microcircuit
    set: {scale: 0.01, length: 500 ms, w: 0.001 pA, constant: background * 87.81 pA * tau_syn}
    cost: 3 s

# Each value must lie within 10 % of its reference. The rates are those of the reference implementation,
# INM-6/microcircuit-PD14-model. The CVs are from Romaro et al. 2021, Neural Computation 33(7), Tables A.3 and A.4.
figures:
  constant:
    title: Spontaneous activity under a constant current
    runs: [constant]
    analysis: constant.py
    claims:
      rate_L23E:
        {claim: The rate of L23E, paper: 0.903 Hz, measure: constant.rate_L23E, unit: Hz, expect: {between: [0.8127, 0.9933]}}
      rate_L23I:
        {claim: The rate of L23I, paper: 2.965 Hz, measure: constant.rate_L23I, unit: Hz, expect: {between: [2.6685, 3.2615]}}
      rate_L4E:
        {claim: The rate of L4E, paper: 4.414 Hz, measure: constant.rate_L4E, unit: Hz, expect: {between: [3.9726, 4.8554]}}
      rate_L4I:
        {claim: The rate of L4I, paper: 5.876 Hz, measure: constant.rate_L4I, unit: Hz, expect: {between: [5.2884, 6.4636]}}
      rate_L5E:
        {claim: The rate of L5E, paper: 7.569 Hz, measure: constant.rate_L5E, unit: Hz, expect: {between: [6.8121, 8.3259]}}
      rate_L5I:
        {claim: The rate of L5I, paper: 8.633 Hz, measure: constant.rate_L5I, unit: Hz, expect: {between: [7.7697, 9.4963]}}
      rate_L6E:
        {claim: The rate of L6E, paper: 1.105 Hz, measure: constant.rate_L6E, unit: Hz, expect: {between: [0.9945, 1.2155]}}
      rate_L6I:
        {claim: The rate of L6I, paper: 7.829 Hz, measure: constant.rate_L6I, unit: Hz, expect: {between: [7.0461, 8.6119]}}
      cv_L23E:
        {claim: The CV of L23E, paper: "0.936", measure: constant.cv_L23E, expect: {between: [0.8424, 1.0296]}, quick: skip}
      cv_L23I:
        {claim: The CV of L23I, paper: "0.909", measure: constant.cv_L23I, expect: {between: [0.8181, 0.9999]}, quick: skip}
      cv_L4E:
        {claim: The CV of L4E, paper: "0.875", measure: constant.cv_L4E, expect: {between: [0.7875, 0.9625]}, quick: skip}
      cv_L4I:
        {claim: The CV of L4I, paper: "0.862", measure: constant.cv_L4I, expect: {between: [0.7758, 0.9482]}, quick: skip}
      cv_L5E:
        {claim: The CV of L5E, paper: "0.820", measure: constant.cv_L5E, expect: {between: [0.738, 0.902]}, quick: skip}
      cv_L5I:
        {claim: The CV of L5I, paper: "0.775", measure: constant.cv_L5I, expect: {between: [0.6975, 0.8525]}, quick: skip}
      cv_L6E:
        {claim: The CV of L6E, paper: "0.923", measure: constant.cv_L6E, expect: {between: [0.8307, 1.0153]}, quick: skip}
      cv_L6I:
        {claim: The CV of L6I, paper: "0.788", measure: constant.cv_L6I, expect: {between: [0.7092, 0.8668]}, quick: skip}

  poisson:
    title: Spontaneous activity under Poisson drive
    runs: [poisson]
    analysis: poisson.py
    claims:
      rate_L23E:
        {claim: The rate of L23E, paper: 0.903 Hz, measure: poisson.rate_L23E, unit: Hz, expect: {between: [0.8127, 0.9933]}}
      rate_L23I:
        {claim: The rate of L23I, paper: 2.965 Hz, measure: poisson.rate_L23I, unit: Hz, expect: {between: [2.6685, 3.2615]}}
      rate_L4E:
        {claim: The rate of L4E, paper: 4.414 Hz, measure: poisson.rate_L4E, unit: Hz, expect: {between: [3.9726, 4.8554]}}
      rate_L4I:
        {claim: The rate of L4I, paper: 5.876 Hz, measure: poisson.rate_L4I, unit: Hz, expect: {between: [5.2884, 6.4636]}}
      rate_L5E:
        {claim: The rate of L5E, paper: 7.569 Hz, measure: poisson.rate_L5E, unit: Hz, expect: {between: [6.8121, 8.3259]}}
      rate_L5I:
        {claim: The rate of L5I, paper: 8.633 Hz, measure: poisson.rate_L5I, unit: Hz, expect: {between: [7.7697, 9.4963]}}
      rate_L6E:
        {claim: The rate of L6E, paper: 1.105 Hz, measure: poisson.rate_L6E, unit: Hz, expect: {between: [0.9945, 1.2155]}}
      rate_L6I:
        {claim: The rate of L6I, paper: 7.829 Hz, measure: poisson.rate_L6I, unit: Hz, expect: {between: [7.0461, 8.6119]}}
      cv_L23E:
        {claim: The CV of L23E, paper: "0.938", measure: poisson.cv_L23E, expect: {between: [0.8442, 1.0318]}, quick: skip}
      cv_L23I:
        {claim: The CV of L23I, paper: "0.916", measure: poisson.cv_L23I, expect: {between: [0.8244, 1.0076]}, quick: skip}
      cv_L4E:
        {claim: The CV of L4E, paper: "0.891", measure: poisson.cv_L4E, expect: {between: [0.8019, 0.9801]}, quick: skip}
      cv_L4I:
        {claim: The CV of L4I, paper: "0.873", measure: poisson.cv_L4I, expect: {between: [0.7857, 0.9603]}, quick: skip}
      cv_L5E:
        {claim: The CV of L5E, paper: "0.847", measure: poisson.cv_L5E, expect: {between: [0.7623, 0.9317]}, quick: skip}
      cv_L5I:
        {claim: The CV of L5I, paper: "0.809", measure: poisson.cv_L5I, expect: {between: [0.7281, 0.8899]}, quick: skip}
      cv_L6E:
        {claim: The CV of L6E, paper: "0.924", measure: poisson.cv_L6E, expect: {between: [0.8316, 1.0164]}, quick: skip}
      cv_L6I:
        {claim: The CV of L6I, paper: "0.819", measure: poisson.cv_L6I, expect: {between: [0.7371, 0.9009]}, quick: skip}

  controls:
    title: Wrong networks fail these claims
    runs: [undoubled, uncoupled]
    claims:
      undoubled:
        claim: "Control: without the doubled weight from L4E, the rate of L23E falls out of its range"
        paper: not tested there
        measure: undoubled.rate_L23E
        unit: Hz
        expect: {below: 0.8127}
      uncoupled:
        claim: "Control: with next to no recurrent weights, the CV of L4E falls out of its range"
        paper: not tested there
        measure: uncoupled.cv_L4E
        expect: {below: 0.7875}
