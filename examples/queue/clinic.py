"""One day of a walk-in clinic, as a discrete-event simulation. Prints the day's cost.

Patients register at a desk, see a doctor, and some then need a test, after which they see the doctor
again. The parameters are the three stations' service rates, in patients an hour. Speed costs money,
and so do the patients' time and the hours after closing.

Each line on stdin holds the three rates. With fdlm's --seeded, a fourth number is the seed.
"""
import heapq
import os
import random
import sys
from collections import deque

DESK, DOCTOR, LAB = range(3)
HOURS_OPEN = 10.0
ARRIVALS_PER_HOUR = 6.0
SHARE_TESTED = 0.3
COST_OF_RATE = (12.0, 90.0, 45.0)  # a day, for each patient an hour
COST_OF_PATIENT_HOUR = 15.0
COST_OF_OVERTIME_HOUR = 120.0

Visit = tuple[int, float]  # a station, and the work there in units of its mean service time
Patient = deque[Visit]  # the visits that are still to come


def draw_patients(rng: random.Random) -> list[tuple[float, Patient]]:
    """Draws all of the day's randomness first, so that one seed means the same patients at any rates."""
    patients = []
    clock = rng.expovariate(ARRIVALS_PER_HOUR)
    while clock < HOURS_OPEN:
        route = [DESK, DOCTOR, LAB, DOCTOR] if rng.random() < SHARE_TESTED else [DESK, DOCTOR]
        patients.append((clock, deque((station, rng.expovariate(1.0)) for station in route)))
        clock += rng.expovariate(ARRIVALS_PER_HOUR)
    return patients


def cost_of_day(rates: list[float], rng: random.Random) -> float:
    patients = draw_patients(rng)
    # An event is a patient's arrival at the next station, or at the exit. Each station serves in that order.
    events = [(arrival, number) for number, (arrival, _) in enumerate(patients)]
    free_at = [0.0] * len(rates)
    patient_hours = clock = 0.0
    while events:
        clock, number = heapq.heappop(events)
        arrival, visits = patients[number]
        if visits:
            station, work = visits.popleft()
            free_at[station] = max(free_at[station], clock) + work / rates[station]
            heapq.heappush(events, (free_at[station], number))
        else:
            patient_hours += clock - arrival
    staff = sum(cost * rate for cost, rate in zip(COST_OF_RATE, rates))
    return staff + COST_OF_PATIENT_HOUR * patient_hours + COST_OF_OVERTIME_HOUR * max(clock - HOURS_OPEN, 0.0)


def main() -> None:
    for line in sys.stdin:
        words = line.split()
        rates = [float(word) for word in words[:3]]
        # A worker finds its seed on the line, and a command in the environment. None gives fresh randomness.
        seed = words[3] if len(words) > 3 else os.environ.get("FDLM_SEED")
        print(cost_of_day(rates, random.Random(int(seed) if seed else None)), flush=True)


if __name__ == "__main__":
    main()
