"""The β curve, the optimum and the Pareto front."""

from heatlib import design, station
from tests.benchmarks._timing import seconds, show


def main():
    rows = []
    for name, pipe in (("thesis", "supply"), ("steam-line", "steam")):
        duty = station.duty(name, pipe)

        def curve(duty=duty):
            meters = design.curve(duty)
            return meters.flow_budget.relative, meters.allowed

        rows += [
            (f"{name}: 500 β with their budgets and limits, ms", 1e3 * seconds(curve, 31), "< 30"),
            (f"{name}: the optimum and the one to buy, ms", 1e3 * seconds(lambda duty=duty: design.optimise(duty)), ""),
            (f"{name}: the one to buy alone, ms", 1e3 * seconds(lambda duty=duty: design.solve_to_buy(duty)), ""),
            (f"{name}: the front over all devices, s", seconds(lambda duty=duty: design.front(duty)), "< 0.5"),
        ]
    show("Design", rows)


if __name__ == "__main__":
    main()
