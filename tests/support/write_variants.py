"""Writes the test volume under random combinations of other people's writers' options. Usage: write_variants.py FOLDER SEED COUNT

Each writer makes COUNT files. variants.json says how to ask for each, its voxel's edges in metres, and, where a refusal
is allowed, the words that must name the feature.
"""

import gzip
import io
import json
import os
import random
import sys
import tarfile
import warnings
import zipfile

from array_writers import by_h5py, by_netcdf, by_numpy, by_pillow, by_savetxt, by_tifffile
from choices import coin, pick
from scan_writers import by_amira_rules, by_mrcfile, by_nibabel, by_teem, by_vtk
from volume import save

warnings.simplefilter("ignore")
os.chdir(sys.argv[1])
random.seed(int(sys.argv[2]))


def archived(name, expected):
    """Any of the others, with the files beside it and some that are no images."""
    inner = pick(*WRITERS[:-1])(name, expected)
    members = (
        sorted(f"{inner}/{own}" for own in os.listdir(inner))
        if os.path.isdir(inner)
        else sorted(own for own in os.listdir() if own.startswith(name))
    )
    ending = pick(".zip", ".tar", ".tar.gz", ".tgz", ".gz" if len(members) == 1 else ".zip")
    if ending == ".gz":
        with open(inner, "rb") as file:
            whole = file.read()
        save(
            inner + ending,
            pick(gzip.compress(whole), gzip.compress(whole[:99]) + gzip.compress(whole[99:]), gzip.compress(whole) + bytes(512)),
        )
        return inner + ending
    folder, packed = pick("", "data/", "./", "../../"), "in-" + name + ending
    papers = {"README.txt": b"A rock.", "__MACOSX/._" + inner: b"\0\5\26\7"} if coin() else {}
    contents = {**{folder + own: open(own, "rb").read() for own in random.sample(members, len(members))}, **papers}
    if ending == ".zip":
        method = pick(zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED, zipfile.ZIP_DEFLATED, zipfile.ZIP_BZIP2)
        expected["refusal"] = "other than deflate" if method == zipfile.ZIP_BZIP2 else expected.get("refusal")
        with zipfile.ZipFile(packed, "w", method) as file:
            for own, data in contents.items():
                file.writestr(own, data)
        return packed
    with tarfile.open(
        packed, "w" if ending == ".tar" else "w:gz", format=pick(tarfile.USTAR_FORMAT, tarfile.GNU_FORMAT, tarfile.PAX_FORMAT)
    ) as file:
        for own, data in contents.items():
            entry = tarfile.TarInfo(own)
            entry.size = len(data)
            file.addfile(entry, io.BytesIO(data))
    return packed


WRITERS = [
    by_tifffile,
    by_pillow,
    by_numpy,
    by_h5py,
    by_netcdf,
    by_vtk,
    by_nibabel,
    by_mrcfile,
    by_teem,
    by_amira_rules,
    by_savetxt,
    archived,
]
variants = []
for write in WRITERS:
    for number in range(int(sys.argv[3])):
        variants.append({})
        variants[-1]["name"] = write(f"{write.__name__}-{chr(97 + number // 26)}{chr(97 + number % 26)}", variants[-1])
save("variants.json", json.dumps(variants).encode())
