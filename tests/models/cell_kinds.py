"""Single cells of every kind: a neuron's keys, its synapses, and a constant current in pA."""

RESTS = {"refractory": "2 ms"}
ADAPTS = {"adaptation": {"tau": "100 ms", "a": "4 nS", "b": "20 pA"}}
MOVES = {"threshold": {"jump": 8, "tau": "15 ms"}}
EIF = {"model": "eif", "v_t": -54}
DELTA = {"shape": "delta"}
ALPHA = {"shape": "alpha", "tau": "2 ms"}
RISING = {"shape": "double_exponential", "tau": "5 ms", "tau_rise": "0.7 ms"}
CURRENTS = [("330 pA", {"tau": "3 ms"}, "0 ms"), ("-90 pA", {"tau": "8 ms"}, "1.3 ms")]
CONDUCTANCES = [
    ("5 nS", {"tau": "5 ms", "reversal": 0}, "0.8 ms"),
    ("4 nS", {**ALPHA, "reversal": -80}, "0 ms"),
    ("0.5 nS", [{**RISING, "reversal": 0}, {"tau": "30 ms", "scale": 0.3, "reversal": -20}], "2 ms"),
]
KINDS = {
    "exponential currents, one as slow as the membrane": (
        RESTS,
        [CURRENTS[0], ("-90 pA", {"tau": "10 ms"}, "0.1 ms")],
        400,
    ),
    "alpha and double exponential in pA": (
        RESTS,
        [("150 pA", ALPHA, "1 ms"), ("-30 pA", RISING, "0 ms")],
        100,
    ),
    "the same in mV": ({}, [("3 mV", ALPHA, "0 ms"), ("-1 mV", RISING, "0.1 ms")], 150),
    "kicks, and a floor": (
        {**RESTS, "v_min": -64},
        [("4 mV", DELTA, "0.1 ms"), ("-4 mV", DELTA, "3 ms")],
        250,
    ),
    "alpha currents": (
        RESTS,
        [("150 pA", ALPHA, "1 ms"), ("-40 pA", {**ALPHA, "tau": "4 ms"}, "0.2 ms")],
        200,
    ),
    "a kick and a current together": (RESTS, [("1.5 mV", [DELTA, {**ALPHA, "scale": 0.7}], "0.4 ms")], 0),
    "a moving threshold": (MOVES, CURRENTS, 500),
    "adaptation": (RESTS | ADAPTS, CURRENTS, 600),
    "conductances": (RESTS, CONDUCTANCES, 0),
    "conductances beside kicks and currents": (
        MOVES | ADAPTS,
        [*CONDUCTANCES, ("1 mV", DELTA, "1 ms"), *CURRENTS],
        0,
    ),
    "AMPA, and NMDA that rises as that falls": (
        MOVES,
        [("4 nS", [{"tau": "0.7 ms", "reversal": 0}, {**RISING, "scale": 0.6, "reversal": 0}], "0.8 ms")],
        200,
    ),
    "AdEx": (EIF | RESTS | ADAPTS, CONDUCTANCES, 100),
    "the paper's cell with other synapses": (EIF, [("3 mV", ALPHA, "1 ms"), ("-1 mV", DELTA, "0.2 ms")], 150),
    "the paper's cell in pA": (EIF, CURRENTS, 400),
}
