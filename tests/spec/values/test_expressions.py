import pytest
from spec.support import edges_of, plan_of, problem_of


def tau_m(folder, text, parameters="{}"):
    population = f"  a:\n    model: cell\n    size: 1\n    params:\n      tau_m: {text}"
    return folder, f"parameters: {parameters}\npopulations:\n{population}"


def value_of(*arguments):
    return plan_of(*tau_m(*arguments)).network.populations[0].params["tau_m"]


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("20ms", 20),
        ("0.0041 s", 4.1),
        ("1E-3 s", 1),
        ("100 µs", 0.1),
        ("2 min", 120_000),
        ("1 / 4 kHz", 0.25),
        ("200 pF / 10 nS", 20),
        ("50 MOhm * 0.2 nF", 10),
        ("1 pF / 0.002 pF/s", 500_000),
        ("sqrt(9 ms**2)", 3),
        ("(2 ms)**2 / ms", 4),
        ("-2**2 * ms", -4),
        ("2**3**2 * ms", 512),
        ("2**-1 * ms", 0.5),
        ("10 ms - 3 ms - 2 ms", 5),
        ("(-1 % 20) * ms", 19),
        ("0.3 ms % 0.1 ms", 0),
        ("floor(0.29 * 100) * ms", 29),
        ("round(2.5) * ms", 3),
        ("max(1 ms, 0.002 s, 3 us)", 2),
        ("where(0.1 + 0.2 == 0.3 and not 1 < 2 < 2, 1 ms, 2 ms)", 1),
    ],
)
def test_values_are_exact(tmp_path, text, value):
    assert value_of(tmp_path, text) == value


def test_parameters_refer_to_each_other_in_any_order(tmp_path):
    assert value_of(tmp_path, "a", "{a: 2 * b, b: c + 1 ms, c: 0.002 s}") == 6


def test_a_literal_keeps_its_unit_but_elsewhere_a_parameter_wins(tmp_path):
    assert value_of(tmp_path, "1 pF / 1 pF/s", "{s: 5}") == 1000
    assert value_of(tmp_path, "10 ms / s", "{s: 5}") == 2
    assert value_of(tmp_path, "10 ms/g", "{g: 5}") == 2


@pytest.mark.parametrize(
    ("text", "parameters", "message"),
    [
        ("20", "{}", 'expected a time such as "20 ms", got "20"'),
        ("20 mS", "{}", 'did you mean "ms"?'),
        ("20 Ms", "{}", 'unknown unit "Ms"'),
        ("20 deg", "{}", "an angle is a plain number"),
        ("20 mv", "{}", 'did you mean "mV"?'),
        ("20 msec", "{}", 'did you mean "ms"?'),
        ("1 ms + 1 mV", "{}", "a time and a voltage"),
        ("exp(1 ms)", "{}", "takes a plain number"),
        ("9**9**9 * ms", "{}", "no finite value"),
        ("1 ms / (1 / 0)", "{}", "1 / 0 has no finite value"),
        ("2^3 * ms", "{}", 'write "**"'),
        ("open(1)", "{}", 'unknown function "open"'),
        ("uniform(1 ms, 2 ms)", "{}", "a distribution is a mapping"),
        ("2 * tua", "{tau: 1 ms}", 'did you mean "tau"?'),
        ("tau", "{tau: 3 mV}", '"tau", which is 3 mV (from '),
        ("a", "{a: b, b: 2 * a}", "a → b → a"),
        ("true", "{}", "expected a time"),
        ("(" * 40 + "1" + ")" * 40, "{}", "limit of 32"),
        ("1 ms" + " + 1 ms" * 200, "{}", "limit of 256"),
        ("{uniform: null}", "{}", "needs one of"),
        ("{uniform: [2 ms, 1 ms]}", "{}", "swap them"),
        ("{normal: {mean: 0 ms, sd: 1 ms, min: 9 ms}}", "{}", "almost nothing"),
        ("[1 ms, 2 ms]", "{}", "2 values for 1 neurons"),
        ("[{when: index, value: 1 ms}, {value: 2 ms}]", "{}", "expected a condition"),
        ("[{when: index > 0, value: 1 ms}]", "{}", "the last case"),
        ("1 ms / index", "{}", "for neuron a[0], inf ms is not a finite number"),
    ],
    ids=lambda value: value[:24],
)
def test_mistakes(tmp_path, text, parameters, message):
    assert message in problem_of(*tau_m(tmp_path, text, parameters)).message


def test_the_caret_points_into_the_expression(tmp_path):
    origin = problem_of(*tau_m(tmp_path, "2 ms * oops")).origin
    assert origin.text[origin.column - 1 :] == "oops"


def test_kinds_of_parameter(tmp_path):
    text = """
    populations:
      a: {model: cell, size: 2, params: {cm: 0.25, channels: 0.1 * 30, adapts: true, tau_syn: [1 ms, 1 s]}}
      b: {model: cell, size: 2, params: {cm: 250 pF, hidden: 0.5 nA}}
    """
    plan = plan_of(tmp_path, text)
    a, b = (population.params for population in plan.network.populations)
    assert a == {"cm": 0.25, "channels": 3, "adapts": 1, "tau_syn": (1, 1000)}
    assert b == {"cm": 0.25, "hidden": 500}
    assert [w.origin.key for w in plan.warnings() if "unchecked" in w.message] == [
        "populations.b.params.hidden"
    ]


@pytest.mark.parametrize(
    ("entry", "message"),
    [
        ("params: {hidden: 5 Hz}", "write a bare number"),
        ("params: {channels: 1.5}", "not a whole number"),
        ("params: {adapts: 1}", "true or false"),
        ("params: {V_m: 1 mV}", 'under "init"'),
        ("init: {E_L: 1 mV}", 'under "params"'),
        ("groups: 3", "a size of 9 or 12 would"),
    ],
)
def test_mistakes_in_a_population(tmp_path, entry, message):
    assert message in problem_of(tmp_path, f"populations: {{a: {{model: cell, size: 10, {entry}}}}}").message


@pytest.mark.parametrize(("weight", "value", "unit"), [("0.5 nA", 500, "pA"), ("0.5", 0.5, "")])
def test_a_weight_of_unknown_unit_goes_by_its_dimension(tmp_path, weight, value, unit):
    text = f"""
    populations: {{a: {{model: obscure, size: 2}}}}
    projections: {{p: {{from: a, to: a, connect: all, weight: {weight}}}}}
    """
    projection = plan_of(tmp_path, text).network.projections[0]
    assert (edges_of(projection).weight[0], projection.weight_unit) == (value, unit)
