"""The search for least repairs: lexicographic MaxSAT, refined by counterexamples.

`docs/methods.md` has the outline. The solver starts from a relaxation, in which a changed node may
do anything, and learns lemmas from its own proposals.

1. Examples (`encoding.py`, `encoders/`). Evidence becomes input-output examples: "in this state or
   subspace, these nodes' rules give these values". An unchanged node obeys its old rule in all of
   them.
2. Subproblems (`node/subproblem.py`, `node/revision.py`). With the values filled, each changed node
   is solved alone. By monotonicity an example forces a cone of the truth table, and the nearest
   function is the old one with the cones imposed: where a breadth-first walk over parents and
   children would arrive, without the walk. If regulators are removed, the rows that merge take a
   majority vote. Until distance is the criterion, cones that would make a large diagram are
   widened.
3. Lemmas on edges (`node/wiring.py`). If a true cone meets a false one, some regulator must tell
   the two examples apart: a hitting-set clause on signs and added edges.
4. Idle regulators. If the nearest function ignores a regulator, flipping any one more row mends
   that. To weigh the ways of doing so, the solver gets two free examples that differ in that
   regulator.
5. Lemmas on distance (`node/distance.py`). The cones met so far cut the truth table into cells,
   each a soft literal weighted by its number of rows, so a rule of 80 regulators needs no table.
   Added regulators are anonymous coordinates, so a lemma about one holds for all. A narrow rule
   that keeps needing lemmas gets its whole table at once.
6. Bounds (`../sat/optimiser.py`). Each criterion is minimised by unsatisfiable cores (OLL). The
   later criteria are meanwhile preferences: soft assumptions that prove nothing, but keep proposals
   near the original, so the first repair is early and good.
7. Lazy evidence. "No state may..." and reachability are not encoded eagerly. The checker tries each
   candidate, and a counterexample becomes examples: a state that must not be stable, or a closed
   set of states (a barrier) that some transition must leave. Synchronous paths are unrolled, and
   must arrive or not yet have looped. All are necessary conditions, so the bounds stay proofs. Each
   encoder states its own lemmas.
8. Enumeration (`alternatives/`). With the cost fixed, a solution stands for a box: a product of
   per-node options, which one clause blocks. A decision diagram of the union gives the count and
   the independent groups.
9. Contradictory evidence (`contradiction.py`). After ten rounds without a repair, a second solver
   asks whether any functions at all could fit, given that a state has one image and a trap space no
   exit.

An open node's rule is part of the formula (`filling/`), and a named state is one vector of
literals; the checker sees the evidence with the chosen states filled in. `firmness.py` and
`explain/ways_out.py` put further questions to the same search. Two heuristics stand beside the
search, and `docs/methods.md` describes them: `greedy.py` gives some repair when there is no time
for the least, and `noise/` serves `--tolerate auto`.

For multi-valued nodes, examples are over van Ham's helpers (`model.boolean`), and a node's helpers
change together. The rule is *folded* into one Boolean function, "the target is above r", of its
regulators' helpers and of the *rung* r (`node/folding.py`). Its conditions are nested just if r
inhibits, so cones and lemmas work as for a Boolean rule, counting admissible rows alone
(`node/level_subproblem.py`). A helper's example asks something of the rule only at the two levels
beside its threshold (`node/rungs.py`). Edges and signs are chosen for whole nodes.
"""
