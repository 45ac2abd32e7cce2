"""A worker: for each line with two stock levels, prints a shop's mean daily cost.

Each answer comes from new random days, so the same point never gives the same value.
"""
import random
import sys

DAYS = 4000
days = random.Random(1)


def daily_cost(bread, cake):
    weather = days.gauss(0, 1)
    cost = 0.0
    for stock, demand, waste, shortage in (
        (bread, 120 + 15 * weather + days.gauss(0, 10), 1.0, 3.0),
        (cake, 40 - 5 * weather + days.gauss(0, 6), 4.0, 4.0),
    ):
        cost += waste * max(stock - demand, 0) + shortage * max(demand - stock, 0)
    return cost


print("shop model ready")  # a line with text in it is log output
for line in sys.stdin:
    bread, cake = map(float, line.split())
    print(sum(daily_cost(bread, cake) for _ in range(DAYS)) / DAYS, flush=True)
