"""Prints how badly a predator-prey model misses some observations.

The integrator picks its own steps, so the result jumps a little whenever a
small change of the rates changes those steps. That is the noise.
"""
import sys

TOLERANCE = 1e-3
# Prey counts at t = 1, 2, ..., made with a growth of 1.1 and a death rate of 0.4, and rounded.
OBSERVED = [2.9, 1.0, 0.6, 0.5, 0.7, 1.1, 2.2, 4.5, 9.0, 13.6, 8.1, 2.2]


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


def misfit(rates):
    state, total = [10.0, 5.0], 0.0
    for observed in OBSERVED:
        state = advance(state, 1.0, rates)
        total += (state[0] - observed) ** 2
    return total


if __name__ == "__main__":
    print(misfit([float(argument) for argument in sys.argv[1:]]))
