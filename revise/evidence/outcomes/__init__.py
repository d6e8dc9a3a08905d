"""Outcomes: graded or numeric results of experiments, for `predict` and `fit`.

`headers` tells the layouts apart, and each (`wide`, `long`, `midas`) turns a table into `Reading`s.
`selection` picks a time and scales raw intensities, whatever the layout.
"""
