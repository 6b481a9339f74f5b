"""Runs in the peers' environment: draws the curves of paper.py, which come on standard input."""

import json
import sys

from matplotlib.figure import Figure

COLOURS = {"dual": "C0", "primal": "C1", "characters": "C2"}

maxdets, curves = json.load(sys.stdin)
figure = Figure(figsize=(11, 6), layout="constrained")
for column, (name, methods) in zip(figure.subplots(2, len(curves), sharex=True).T, curves.items()):
    for method, points in methods.items():
        style = COLOURS[method.partition(",")[0]] + ("o-" if "exponential" in method else "x--")
        for axes, values in zip(column, zip(*points)):
            axes.loglog(maxdets, values, style, label=method)
    column[0].set(title=name, ylabel="cones")
    column[1].set(xlabel="maxdet", ylabel="seconds, whole process")
figure.legend(handles=figure.axes[0].lines, loc="outside lower center", ncols=5)
figure.savefig(sys.argv[1], dpi=80)
