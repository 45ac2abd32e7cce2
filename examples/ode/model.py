"""Prints the prey of a predator-prey model, at the times in prey.csv.

The integrator picks its own steps, so the result jumps a little whenever a
small change of the rates changes those steps. That is noise.
"""
import csv
import pathlib
import sys

TOLERANCE = 1e-3


def slope(state, growth, death):
    prey, predators = state
    return [prey * (growth - 0.4 * predators), predators * (0.1 * prey - death)]


def advance(state, duration, rates):
    """Integrates by the Bogacki-Shampine pair, with step control."""
    def ahead(step, *terms):
        return [v + step * sum(w * k[i] for w, k in terms) for i, v in enumerate(state)]

    step = 0.1
    while duration > 1e-12:
        step = min(step, duration)
        k1 = slope(state, *rates)
        k2 = slope(ahead(step, (1 / 2, k1)), *rates)
        k3 = slope(ahead(step, (3 / 4, k2)), *rates)
        fine = ahead(step, (2 / 9, k1), (1 / 3, k2), (4 / 9, k3))
        rough = ahead(step, (7 / 24, k1), (1 / 4, k2), (1 / 3, k3), (1 / 8, slope(fine, *rates)))
        error = max(abs(a - b) / (1 + abs(a)) for a, b in zip(fine, rough))
        if error > TOLERANCE:
            step /= 2
            continue
        state, duration = fine, duration - step
        if error < TOLERANCE / 8:
            step *= 2
    return state


def prey_at(times, rates):
    state, now = [10.0, 5.0], 0.0
    for time in times:
        state, now = advance(state, time - now, rates), time
        yield state[0]


if __name__ == "__main__":
    with open(pathlib.Path(__file__).with_name("prey.csv"), newline="") as data:
        times = [float(row["time (years)"]) for row in csv.DictReader(data)]
    rates = [float(argument) for argument in sys.argv[1:]]
    print(*(f"{prey:.5g}" for prey in prey_at(times, rates)))
