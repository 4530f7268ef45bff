"""Writes the test volume under random combinations of other people's writers' options. Usage: write_variants.py FOLDER SEED COUNT

Each writer makes COUNT files. variants.json says how to ask for each, its voxel's edges in metres, and, where a refusal
is allowed, the words that must name the feature.
"""

import gzip
import io
import json
import os
import random
import subprocess
import sys
import tarfile
import warnings
import zipfile
import zlib

import h5py
import mrcfile
import netCDF4
import nibabel
import numpy as np
import scipy.io
import tifffile
import vtk
from PIL import Image
from vtk.util.numpy_support import numpy_to_vtk

from volume import save, solid

warnings.simplefilter("ignore")
os.chdir(sys.argv[1])
random.seed(int(sys.argv[2]))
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


def by_tifffile(name, expected):
    kind = pick("shaped", "plain", "imagej", "ome", "appended", "turned")
    data = typed("u1", "u2", "f4") if kind == "imagej" else typed("u1", "i1", "u2", "i2", "i4", "f4", "f8")
    file = {"byteorder": pick("<", ">"), "bigtiff": kind != "imagej" and coin()}
    page = {"photometric": pick("minisblack", "miniswhite"), "compression": pick(None, "zlib", "zlib", "lzma")}
    page.update(pick({}, {"rowsperstrip": 2}, {} if kind == "imagej" else {"tile": (16, 16)}))
    page["predictor"] = page["compression"] is not None and data.dtype.kind != "f" and coin()
    expected["refusal"] = "LZMA" if page["compression"] == "lzma" else None
    with tifffile.TiffWriter(name + ".tif", imagej=kind == "imagej", ome=kind == "ome", **file) as tiff:
        if kind == "plain":
            if coin():
                tiff.write(data[0, ::2, ::2], subfiletype=1, metadata=None)
            tiff.write(data, metadata=None, **page)
        elif kind == "appended":
            for part in pick([data[:3], data[3:]], list(data)):
                tiff.write(part, **page)
        elif kind == "turned":
            tag = random.randint(2, 8)
            stored = {2: data[:, :, ::-1], 3: data[:, ::-1, ::-1], 4: data[:, ::-1], 5: data.swapaxes(1, 2)}
            stored.update({6: np.rot90(data, 1, (1, 2)), 7: data[:, ::-1, ::-1].swapaxes(1, 2), 8: np.rot90(data, -1, (1, 2))})
            tiff.write(stored[tag], extratags=[(274, "H", 1, tag, False)], **page)
        elif kind == "shaped":
            data, axes = among(data, expected)
            if axes == "ZYX":
                data, axes = shuffled(data, axes)
            tiff.write(data, metadata={"axes": axes}, truncate=len(page) == 3 and not page["compression"] and coin(), **page)
        elif kind == "ome":
            data, axes = among(data, expected)
            tiff.write(
                data, metadata={"axes": axes, **dict(zip(["PhysicalSizeX", "PhysicalSizeY", "PhysicalSizeZ"], MICRONS))}, **page
            )
            expected["edges"] = EDGES
        else:
            data, axes = among(data, expected)
            kept = "".join(axis for axis in "TZCYX" if axis in axes)
            fields = {"axes": kept, "unit": "um", "spacing": 5}
            tiff.write(data.transpose([axes.index(axis) for axis in kept]), resolution=((1, 2), (1, 3)), metadata=fields, **page)
            expected["edges"] = EDGES
    return name + ".tif"


def by_pillow(name, expected):
    def picture(page):
        if mode != "P":
            return Image.fromarray(page * 255).convert(mode)
        swapped = page is not pages[0] and coin()
        image = Image.fromarray(1 - page if swapped else page, "P")
        image.putpalette([200, 90, 0, 0, 0, 255] if swapped else [0, 0, 255, 200, 90, 0])
        return image

    ending, mode, pages = pick("tif", "png", "bmp", "stack"), pick("1", "L", "P", "RGB"), list(solid)
    if ending == "stack":
        first, *rest = [picture(page) for page in pages]
        first.save(
            name + ".tif", save_all=True, append_images=rest, compression=pick(None, "tiff_lzw", "packbits", "tiff_adobe_deflate")
        )
        return name + ".tif"
    label = pick(
        lambda z: f"s{z + 8}",
        lambda z: f"scan2_{z:04}",
        lambda z: f"z{0.25 * z + 0.5:g}um",
        lambda z: f"z{z - 2}",
        lambda z: f"v1.{z + 8}",
    )
    os.mkdir(name)
    for z, page in enumerate(pages):
        picture(page).save(f"{name}/{label(z)}.{ending}")
    if coin():
        Image.fromarray(solid[0] * 255).save(f"{name}/preview.{ending}")
    return name


def by_numpy(name, expected):
    data, _ = among(typed("u1", "<u2", ">u2", "f2", ">f4", "i8"), expected, extras="C")
    data = pick(np.ascontiguousarray, np.asfortranarray)(data)
    ending = pick(".npy", ".npz", ".mat")
    if ending == ".npy":
        np.save(name, data)
    elif ending == ".npz":
        pick(np.savez, np.savez_compressed)(name, size=3.0, im=data)
    else:
        scipy.io.savemat(
            name + ending,
            {"note": "rock", "A": data.T.astype(pick("u2", "f8") if data.dtype.kind != "f" else "f4")},
            do_compression=coin(),
        )
    return name + ending


def by_h5py(name, expected):
    data, axes = among(typed("u1", "i1", "<u2", ">u2", "<f4", ">f8", "i4"), expected)
    if coin():
        data, axes = shuffled(data, axes)
    newest, options, expected["isHdf5"] = coin(), {}, True
    if coin():
        options = {"chunks": tuple(random.randint(1, size) for size in data.shape), "shuffle": coin(), "fletcher32": coin()}
        options["compression"] = pick(None, "gzip", "gzip", "lzf")
        options["maxshape"] = tuple(pick(size, size, size, 2 * size, None) for size in data.shape)
        expected["refusal"] = (
            "maxshape"
            if newest and options["maxshape"][1:] != data.shape[1:]
            else "lzf"
            if options["compression"] == "lzf"
            else None
        )
    with h5py.File(name + ".h5", "w", libver="latest" if newest else "earliest", userblock_size=pick(0, 0, 512, 2048)) as file:
        path = pick("img", "exchange/data", "entry/scan/segmented")
        dataset = file.create_dataset(path, data=data, **options)
        if coin():
            file["preview"] = solid[0]
            expected["key"] = pick(path, "/" + path, path.split("/")[-1])
        for dimension, axis in zip(dataset.dims, axes if axes != "ZYX" or coin() else ""):
            dimension.label = axis.lower()
        if coin():
            dataset.attrs["element_size_um"], expected["edges"] = MICRONS[::-1], EDGES
    return name + ".h5"


def by_netcdf(name, expected):
    form = pick("NETCDF3_CLASSIC", "NETCDF3_64BIT_OFFSET", "NETCDF3_64BIT_DATA", "NETCDF4", "NETCDF4_CLASSIC")
    data, axes = shuffled(*among(typed("i1", "i2", "i4", "f4", "f8"), expected, extras="T"))
    expected["isHdf5"] = form.startswith("NETCDF4")
    spelling = pick("{}", "n{}", "tomo_{}dim")
    names = ["time" if axis == "T" else spelling.format(axis.lower()) for axis in axes]
    with netCDF4.Dataset(name + ".nc", "w", format=form) as file:
        for at, (own, size) in enumerate(zip(names, data.shape)):
            file.createDimension(own, None if at == 0 and coin() else size)
        calibration = pick("none", "coordinates", "attributes")
        for own, axis, size in zip(names, axes, data.shape) if calibration == "coordinates" else []:
            line = file.createVariable(own, "f8", (own,))
            line[:], line.units = np.arange(size) * dict(zip("XYZT", MICRONS + [1]))[axis], "s" if axis == "T" else "um"
        if calibration == "attributes":
            file.voxel_size_xyz, file.voxel_unit = [0.002, 0.003, 0.005], "mm"
        expected["edges"] = None if calibration == "none" else EDGES
        file.createVariable("segmented", data.dtype, names, zlib=coin())[:] = data
    return name + ".nc"


def by_vtk(name, expected):
    cells, image = pick(0, 1), vtk.vtkImageData()
    kind, data = pick("vti", "vtk", "vtk", "mha", "nii"), typed("u1", "i2", "u2", "i4", "f4", "f8")
    cells = cells if kind.startswith("vt") else 0
    image.SetDimensions(13 + cells, 9 + cells, 5 + cells)
    image.SetSpacing(EDGES if kind.startswith("vt") else [0.002, 0.003, 0.005])
    values, holder = numpy_to_vtk(data.ravel(), deep=True), image.GetCellData() if cells else image.GetPointData()
    values.SetName("the phase")
    if coin():
        values.GetRange(-1)
        values.GetInformation().Set(vtk.vtkDataArray.UNITS_LABEL(), "phase")
    holder.AddArray(values) if kind.startswith("vt") and coin() else holder.SetScalars(values)
    if kind.startswith("vt") and coin():
        flow = numpy_to_vtk(np.ones((solid.size, 3), "f4"), deep=True)
        flow.SetName("flow")
        holder.SetVectors(flow)
    if kind == "vti":
        writer, packing = vtk.vtkXMLImageDataWriter(), pick(0, 1, 1, 2, 3)
        writer.SetDataMode(pick(0, 1, 2))
        writer.SetEncodeAppendedData(coin())
        writer.SetCompressorType(packing)
        writer.SetHeaderType(pick(32, 64))
        writer.SetByteOrder(pick(0, 1))
        expected["refusal"] = "vtkLZ" if packing > 1 else None
    elif kind == "vtk":
        writer = vtk.vtkStructuredPointsWriter()
        writer.SetFileType(pick(1, 2))
    elif kind == "mha":
        writer = vtk.vtkMetaImageWriter()
        writer.SetCompression(coin())
    else:
        writer, kind = vtk.vtkNIFTIImageWriter(), pick("nii", "nii.gz")
        writer.SetNIFTIVersion(pick(1, 2))
    writer.SetFileName(f"{name}.{kind}")
    writer.SetInputData(image)
    writer.Write()
    expected["edges"] = EDGES
    return f"{name}.{kind}"


def by_nibabel(name, expected):
    data, axes = among(typed("u1", "i2", "u2", "i4", "f4", "f8"), expected, extras="T")
    data = data.transpose([axes.index(axis) for axis in "XYZT" if axis in axes])
    kind, ending = pick(
        (nibabel.Nifti1Image, ".nii"),
        (nibabel.Nifti1Image, ".nii.gz"),
        (nibabel.Nifti2Image, ".nii"),
        (nibabel.Nifti1Pair, ".hdr"),
    )
    unit, scale = pick(("meter", 1), ("mm", 1e3), ("micron", 1e6))
    image = kind(
        data, np.diag([pick(1, -1) * edge * scale for edge in EDGES] + [1]), kind.header_class(endianness=pick("<", ">"))
    )
    image.set_data_dtype(data.dtype)
    image.header.set_xyzt_units(unit)
    nibabel.save(image, name + ending)
    expected["edges"] = EDGES
    return name + ending


def by_mrcfile(name, expected):
    data, axes = shuffled(typed("i1", "<i2", ">i2", "u2", "<f4", ">f4", "f2"), "ZYX")
    packing = pick(None, "gzip")
    with mrcfile.new(name + (".mrc.gz" if packing else ".mrc"), data, compression=packing) as file:
        file.header.maps, file.header.mapr, file.header.mapc = ["XYZ".index(axis) + 1 for axis in axes]
        file.header.mx, file.header.my, file.header.mz = 13, 9, 5
        if coin():
            file.set_extended_header(np.zeros(80, "V1"))
        if coin():
            file.voxel_size, expected["edges"] = tuple(edge * 1e10 for edge in EDGES), EDGES
    return name + (".mrc.gz" if packing else ".mrc")


def by_teem(name, expected):
    data, axes = among(typed("u1", "i2", "u2", "i4", "f4", "f8"), expected)
    axes, ending = axes[::-1], pick(".nrrd", ".nhdr")
    kind = {"u1": "uchar", "i2": "short", "u2": "ushort", "i4": "int", "f4": "float", "f8": "double"}[data.dtype.str[1:]]
    make = [
        "teem-unu",
        "make",
        "-i",
        "-",
        "-t",
        kind,
        "-s",
        *map(str, data.shape[::-1]),
        "-k",
        *[{"C": "list", "T": "time"}.get(axis, "space") for axis in axes],
    ]
    if coin():
        make += ["-sp", *[str(dict(zip("XYZ", MICRONS)).get(axis, "nan")) for axis in axes]]
        expected["ratio"] = [1.5, 2.5]
    else:
        units, scale = pick(([], 1e3), (["-spu", "um", "um", "um"], 1e6))
        directions = {"X": f"({-2e-6 * scale},0,0)", "Y": f"(0,{3e-6 * scale},0)", "Z": f"(0,0,{5e-6 * scale})"}
        expected["edges"] = EDGES
        make += ["-spc", "LPS", "-dirs", " ".join(directions.get(axis, "none") for axis in axes), *units]
    encoding = pick("raw", "gzip", "gzip", "ascii", "hex", "bzip2")
    plain = subprocess.run(make, input=data.tobytes(), capture_output=True, check=True).stdout
    subprocess.run(
        ["teem-unu", "save", "-f", "nrrd", "-e", encoding, "-en", pick("little", "big"), "-o", name + ending],
        input=plain,
        check=True,
    )
    expected["refusal"] = encoding if encoding in ["hex", "bzip2"] else None
    return name + ending


def by_amira_rules(name, expected):
    """No free program writes Amira's files, so this follows the format's description."""

    def runs(values):
        coded, at = b"", 0
        while at < len(values):
            same = next((count for count in range(1, 127) if values[at + count : at + count + 1] != values[at : at + 1]), 127)
            literal = values[at : at + random.randint(1, 9)]
            coded, at = (
                (coded + bytes([same, values[at]]), at + same)
                if same > 1
                else (coded + bytes([128 + len(literal)]) + literal, at + len(literal))
            )
        return coded

    form, encoding = pick("BINARY-LITTLE-ENDIAN", "3D BINARY", "3D ASCII"), pick("", "HxByteRLE", "HxZip")
    data = typed("u1") if encoding == "HxByteRLE" else typed("u1", "u2", "f4")
    kind = {1: "byte", 2: "ushort", 4: "float"}[data.itemsize]

    def section(values):
        plain = values.astype(values.dtype.newbyteorder("<" if "LITTLE" in form else ">")).tobytes()
        if "ASCII" in form:
            return " \n".join(map(str, values.ravel())).encode(), ""
        coded = {"": bytes, "HxByteRLE": runs, "HxZip": zlib.compress}[encoding](plain)
        return coded, f"({encoding},{len(coded)})" if encoding else ""

    sections = {"Mask": section(data[::-1]), "Labels": section(data)} if coin() else {"Labels": section(data)}
    expected.update(edges=EDGES, key="Labels" if len(sections) > 1 else None)
    header = f"# {pick('AmiraMesh', 'Avizo')} {form} 2.1\n\ndefine Lattice 13 9 5\n\nParameters {{\n Materials {{\n  Pore {{\n  }}\n  Grain {{\n   Id 7\n  }}\n }}\n"
    header += ' Units {\n  Coordinates "µm"\n }\n BoundingBox 1 25 0 24 -10 10,\n CoordType "uniform"\n}\n\n'
    header += "".join(f"Lattice {{ {kind} {own} }} @{at + 1}{tag}\n" for at, (own, (_, tag)) in enumerate(sections.items()))
    body = b"".join(f"@{at + 1}\n".encode() + coded + b"\n\n" for at, (coded, _) in enumerate(sections.values()))
    save(name + ".am", (header + "\n# Data section follows\n").encode() + body)
    return name + ".am"


def by_savetxt(name, expected):
    z, y, x = [index.ravel() for index in np.indices(solid.shape)]
    separator, start = pick(" ", ",", "\t", ";"), pick(0, 1, 0.5)
    if coin():
        header = pick("13 9 5", "5 9 13").replace(" ", separator)
        np.savetxt(
            name + ".txt",
            solid.reshape(-1, 1 if header[0] == "1" and coin() else 13),
            "%d",
            separator,
            header=header,
            comments="",
        )
        return name + ".txt"
    columns = {"x (um)": 2 * (x + start), "y (um)": 3 * (y + start), "z (um)": 5 * (z + start), "phase": solid.ravel()}
    titles = random.sample(list(columns), 4) if coin() else []
    rows = np.column_stack([columns[title] for title in titles or columns])
    np.savetxt(
        name + ".csv",
        rows[random.sample(range(len(rows)), len(rows))],
        "%g",
        separator,
        header=separator.join(titles),
        comments=pick("", "# "),
    )
    expected.update(edges=EDGES if titles else None, ratio=[1.5, 2.5])
    return name + ".csv"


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
