"""What can go wrong on a simulated rig, and how often."""

from collections.abc import Sequence

from acquisition.errors import InputError, suggestion

# Each fault strikes an instrument once in so many readings. Primes, so that they seldom coincide.
PERIODS = {
    "split": 7,
    "echo": 11,
    "noise": 41,
    "overload": 97,
    "sensor_break": 89,
    "spike": 151,
    "late": 307,
    "silence": 331,
    "unplug": 601,
    "tare": 811,
}
BALANCE_ONLY = ("overload", "spike", "tare")


def parse_faults(names: Sequence[str]) -> tuple[str, ...]:
    typed = [word for name in names for word in name.casefold().replace("-", "_").replace(",", " ").split()]
    for word in typed:
        if word not in (*PERIODS, "all"):
            raise InputError(f'--fault: "{word}" is not a fault.\n{suggestion(word, [*PERIODS, "all"])}')
    return tuple(name for name in PERIODS if name in typed or "all" in typed)
