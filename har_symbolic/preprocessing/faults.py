"""Everything that can be wrong with a stream: its name, how bad it is, and what to do."""

from collections import Counter
from enum import Enum


class Fault(Enum):
    """A kind of trouble. One that ``blocks`` stops the labels for as long as it lasts."""

    # In the order in which they explain each other: a wrong unit also causes invalid values.
    NO_GYROSCOPE = (
        True,
        "the gyroscope is absent or frozen, and this model needs it; check the sensor, or use "
        "the model everyday-accel",
    )
    DEAD = (
        True,
        "dead sensor: the acceleration is all zeros or frozen; check its power, cable and driver",
    )
    IN_G = True, "the acceleration looks like g, not m/s²; set accel_unit to g (--accel-unit g)"
    NO_GRAVITY = (
        True,
        "the acceleration has had gravity removed, unless the sensor is tumbling; use the raw "
        "accelerometer (set --columns, or the raw topic as imu_topic)",
    )
    WRONG_SCALE = (
        True,
        "the acceleration is far from 9.8 m/s² on average, as with mg or raw counts; set "
        "accel_unit or scale (--accel-unit, --scale)",
    )
    IN_DEGREES = (
        True,
        "the rotation looks like deg/s, not rad/s; set gyro_unit to deg/s (--gyro-unit deg/s)",
    )
    TOO_SLOW = (
        True,
        "the input comes at {input_hz:.3g} Hz, too slow for a {rate_hz:g} Hz model; raise the "
        "sensor's rate to {slowest_hz:g} Hz or more, or train a model at its rate",
    )
    WITHOUT_GYROSCOPE = (
        False,
        (
            "the gyroscope is absent or frozen, so labels come from the accelerometer alone; check "
            "the sensor, or use the model everyday-accel if it has none"
        ),
    )
    RESTAMPED = (
        False,
        "the stamps do not advance, so {substitute} is used instead; stamp each sample, or set "
        "nominal_rate_hz (--rate)",
    )
    SPREAD = (
        False,
        "samples are stamped in bursts as they arrive, so each burst is spread evenly over its "
        "period; stamp them at the sensor if you can",
    )
    INVALID = (
        False,
        "samples with NaN, infinity or values that no body-worn sensor gives were dropped; if "
        "there are many, check accel_unit and gyro_unit (--accel-unit, --gyro-unit)",
    )
    RESET = (
        False,
        "the stamps jumped back, so recognition restarted; unless a recording is looping, "
        "check the sensor's clock",
    )
    GAP = (
        False,
        "there were gaps over {max_gap_s:g} s, so recognition restarted; check the link to the "
        "sensor, or raise max_gap_s",
    )
    STRAY = False, "samples with a stamp far from their neighbours' were dropped; check the clock"
    LATE = False, "samples that came out of order were dropped; check for a second publisher"
    REPEATED = (
        False,
        "samples that repeat a stamp were dropped; if there are many, check for a coarse clock "
        "or a second publisher",
    )

    def __init__(self, blocks: bool, advice: str) -> None:
        self.blocks, self.advice = blocks, advice

    @property
    def key(self) -> str:
        """The name under which the fault is counted for users."""
        return (Fault.NO_GYROSCOPE if self is Fault.WITHOUT_GYROSCOPE else self).name.lower()


Tally = Counter[Fault]
"""How often each fault was met: in samples, windows or occasions, as fits the fault."""


def counts_by_key(tally: Tally) -> dict[str, int]:
    """Return every counter, as users see them."""
    counts = dict.fromkeys((fault.key for fault in Fault), 0)
    for fault, count in tally.items():
        counts[fault.key] += count
    return counts
