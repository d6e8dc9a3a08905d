"""The local search behind `fit`. `docs/methods.md` has its prices and its prior.

1. Parts (`layout/`). Each rule is a truth table over the regulators that it now reads. Gates,
   groups, the unknown parts of a formula, the diagram of a wide rule, the conditions of a
   multi-valued node and the rule of a mutant are further parts, so the kernel knows one kind of
   thing. `CompiledTask` goes from rules to the kernel's arrays and back.
2. Attractors (`kernel/attractors.py`). A part has two facts, "can be 0" and "can be 1", and its
   terms derive them. 512 conditions are solved at once, one to each bit of a vector, by branching
   on undecided parts. The order of branching can change the work many times over, so each chain
   tunes it as it goes. Work is counted in facts derived and not in seconds, which makes `--steps`
   reproducible.
3. One Metropolis loop (`kernel/metropolis.py`) serves the search and the sampler. The search has
   `moves.py` and `prices.py`, and mostly skips a move that lost heavily last time. The sampler has
   `proposals.py`, whose moves are reversible, and `prior.py`.
4. Annealing (`annealing.py`). Four chains cool together and are resampled by merit. Cycles double
   in length, so there is soon an answer. Until near the end, a fifth of the objective ignores
   controls, and open nodes prefer to relay one regulator, which keeps long paths within reach. In a
   large network, most moves go upstream of an outcome that is missed.
5. Finishing (`best_fit.py`). The typical one of equally good fits is chosen, and the kernel prunes
   it and measures the gains. Its legality, evidence and score come from `checker/`, which shares
   nothing with the kernel.
6. Drawing (`sampler/`), as `docs/methods.md` describes. Where the kernel cannot enforce some
   evidence, a chain that the checker refuses goes back a few steps, which keeps it exact.
7. Workers (`workers.py`) get whole searches, runs and folds. They get the rounds of one search only
   when those are long enough to be worth sending.
"""
