citation: Maes, Barahona & Clopath 2020, PLoS Computational Biology 16(1), e1007606

runs:
  linear:
    spec: maes2020/linear
    vary: {epsilon: [1, 1.5, 2, 3, 4]}
    cost: 0.3 s

figures:
  fig7:
    title: The spectrum of the linear rate model
    runs: [linear]
    analysis: fig7.py
    claims:
      spectrum:
        claim: The eigenvalues read from the simulated responses are those of Eq 17 (largest error)
        paper: −w(k − 1), 0, δ − (ε + 1)/2 ± i√3(ε − 1)/2
        expect: {below: 1e-5}
      frequency:
        claim: The imaginary part grows linearly with ε (slope)
        paper: √3/2 = 0.866
        expect: {between: [0.8659, 0.8661]}
      schur:
        claim: The vectors of Eq 18 bring the weights into the form of Eq 17 (largest error)
        paper: exact
        expect: {below: 1e-9}
      order:
        claim: For ε > 1 activity goes round x₁ → x₂ → x₃
        paper: always
        expect: {equals: 1}
      control:
        claim: "Control: for ε = 1 it does not go round"
        paper: ε > 1 is needed
        expect: {equals: 1}
