"""The subcommands, in the order that `--help` lists them."""

COMMANDS = {
    "check": "say whether a model explains the evidence, and which nodes are to blame",
    "repair": "find the smallest change that makes a model explain the evidence",
    "fit": "find the few changes that explain the most of some graded or noisy outcomes",
    "predict": "give the levels of nodes under perturbations, screen them, or score outcomes",
    "attractors": "list a model's attractors: its stable states and oscillations",
    "simulate": "follow a model from a state, step by step",
    "diff": "compare two models: their rules, attractors and fit to the data",
    "info": "list a model's nodes, inputs and signed regulators",
    "stable": "list a model's stable states, as a table that --stable reads",
    "convert": "write a model in another format",
    "neighbours": "list the immediate parents and children of a function",
    "hasse": "draw the Hasse diagram around a function",
    "draw": "draw a model's influence graph, or its observations as a grid",
    "robustness": "measure how tightly the evidence pins down each rule",
    "ensemble": "count, list or sample the nearby models that explain the evidence",
    "experiments": "rank the experiments that would tell the least repairs apart",
    "pbn": "write a probabilistic Boolean network of each rule and its neighbours",
    "batch": "run a table of repair jobs",
    "walk": "take random walks between the least and greatest monotone function",
}
