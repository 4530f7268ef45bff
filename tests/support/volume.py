"""The volume that every test file holds: 13 x 9 x 5, solid where (7x + 3y*y + 5z + xy + 2xz) mod 5 is 2 or more."""

import numpy as np

z, y, x = np.mgrid[0:5, 0:9, 0:13]
solid = ((7 * x + 3 * y * y + 5 * z + x * y + 2 * x * z) % 5 >= 2).astype("u1")


def save(name, data):
    with open(name, "wb") as file:
        file.write(data)
