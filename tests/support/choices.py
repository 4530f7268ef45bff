"""Random choices that the writers of write_variants.py share."""

import random

import numpy as np

from volume import solid

EDGES = [2e-6, 3e-6, 5e-6]
MICRONS = [2.0, 3.0, 5.0]


def pick(*choices):
    return random.choice(choices)


def coin():
    return pick(True, False)


def typed(*types):
    """The volume, with a solid value that shows a lost byte or a lost fraction."""
    kind = np.dtype(pick(*types))
    return (solid * (0.25 if kind.kind == "f" else 256 if kind.itemsize > 1 else 1)).astype(kind)


def among(data, expected, axes="ZYX", extras="CT"):
    """Hides the volume among other channels and times, which hold its opposite."""
    for axis in random.sample(extras, random.randint(0, len(extras))):
        count, at = pick(2, 3), random.randint(0, len(axes) - 2)
        index = expected[{"C": "channel", "T": "time"}[axis]] = random.randrange(count)
        data = np.stack([data if own == index else (data == 0).astype(data.dtype) for own in range(count)], axis=at).astype(
            data.dtype
        )
        axes = axes[:at] + axis + axes[at:]
    return data, axes


def shuffled(data, axes):
    order = random.sample(range(len(axes)), len(axes))
    return np.ascontiguousarray(data.transpose(order)), "".join(axes[at] for at in order)
