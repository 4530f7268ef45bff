"""Writers of the formats of scanners and viewers. Each fills in what is expected of its file, and returns its name."""

import random
import subprocess
import zlib

import mrcfile
import nibabel
import numpy as np
import vtk
from vtk.util.numpy_support import numpy_to_vtk

from choices import EDGES, MICRONS, among, coin, pick, shuffled, typed
from volume import save, solid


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
