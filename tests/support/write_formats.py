"""Writes one asymmetric volume in every format, with other people's writers. Usage: write_formats.py FOLDER

Names that start with "flat"
hold its first page, and names that start with "bool" are true for solid.
"""

import gzip
import os
import sys
import zlib

import h5py
import numpy as np
import scipy.io
import tifffile
import vtk
from PIL import Image
from vtk.util.numpy_support import numpy_to_vtk

from volume import save, solid

os.chdir(sys.argv[1])
grey = solid * 255
wide = solid.astype("u2") * 256  # Only the high byte is set, so a reader that cuts to 8 bits sees no solid.


def tiff():
    for name, data, options in [
        ("plain", grey, {}),
        ("wide-big-endian", wide, {"byteorder": ">"}),
        ("int32", -solid.astype("i4"), {}),
        ("float32-big-endian", solid.astype("f4") / 10, {"byteorder": ">"}),
        ("deflate-strips", wide, {"compression": "zlib", "predictor": True, "rowsperstrip": 2}),
        ("tiled", grey, {"tile": (16, 16), "compression": "zlib"}),
        ("bigtiff", grey, {"bigtiff": True}),
        ("one-bit", solid.astype(bool), {}),
        ("one-directory", wide, {"truncate": True}),
        ("min-is-white", grey, {"photometric": "miniswhite"}),
        ("imagej-one-directory", wide, {"imagej": True, "truncate": True, "byteorder": ">", "metadata": {"axes": "ZYX"}}),
        ("imagej-sized", grey, {"imagej": True, "resolution": (0.4, 0.4), "metadata": {"unit": "um", "spacing": 2.5, "axes": "ZYX"}}),
    ]:
        tifffile.imwrite(f"{name}.tif", data, **{"photometric": "minisblack", **options})
    tifffile.imwrite("grey-as-rgb.tif", np.stack([grey] * 3, axis=-1), photometric="rgb")
    tifffile.imwrite("many-tiles.big.tif", np.tile(grey, (1, 5, 4)), photometric="minisblack", tile=(16, 32))
    for codec, mode in [("tiff_lzw", "L"), ("packbits", "L"), ("group4", "1")]:
        pages = [Image.fromarray(page).convert(mode) for page in grey]
        pages[0].save(f"{codec}.tif", save_all=True, append_images=pages[1:], compression=codec)


def pictures():
    for ending, modes in [("png", ["1", "L", "P", "LA", "RGB", "RGBA"]), ("bmp", ["1", "L", "P", "RGB"])]:
        for mode in modes:
            Image.fromarray(grey[0]).convert(mode).save(f"flat-{mode.lower()}.{ending}")
        coloured = Image.fromarray(solid[0], "P")
        coloured.putpalette([0, 0, 255, 200, 100, 0])
        coloured.save(f"flat-colour-palette.{ending}")
    Image.fromarray(wide[0].astype("i4")).save("flat-16.png")
    for ending in ["png", "tif"]:
        os.mkdir(f"slices-{ending}")
        save(f"slices-{ending}/notes.txt", b"Not a slice")
        for page in range(5):
            Image.fromarray(grey[page]).save(f"slices-{ending}/slice{8 + page}.{ending}")


def arrays():
    np.save("c-order.npy", solid)
    np.save("fortran-order.npy", np.asfortranarray(wide.astype(">u2")))
    np.save("half.npy", solid.astype("f2"))
    np.save("flat-fortran.npy", np.asfortranarray(solid[0].astype("f8")))
    np.savez("stored.npz", im=solid.astype("i8"), voxel=1.0)
    np.savez_compressed("bool.npz", im=solid.astype(bool))
    scipy.io.savemat("v5.mat", {"title": "rock", "A": solid.T.astype("f8"), "n": 3})
    scipy.io.savemat("v7.mat", {"A": wide.T, "n": 3}, do_compression=True)
    scipy.io.savemat("bool.mat", {"A": solid.T.astype(bool)})
    with h5py.File("v73.mat", "w", userblock_size=512) as file:
        file.create_dataset("A", data=wide, chunks=(4, 4, 3), compression="gzip").attrs["MATLAB_class"] = np.bytes_("uint16")
    with open("v73.mat", "r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\2IM")
    with h5py.File("plain.h5", "w") as file:
        file["rock"] = solid.astype("f4")
    with h5py.File("bool.h5", "w") as file:
        file["rock"] = solid.astype(bool)


def headerless():
    for name in ["uint8", "int16", "uint32", "int64", "float32", "float64"]:
        save(f"{name}.raw", solid.astype(name).tobytes())
    save("uint16be.raw", wide.astype(">u2").tobytes())
    save("uint16.raw.gz", gzip.compress(wide.tobytes()))
    header = "ObjectType = Image\nNDims = 3\nDimSize = 13 9 5\nElementType = MET_USHORT\n"
    save("beside.mhd", (header + "BinaryDataByteOrderMSB = True\nElementDataFile = uint16be.raw\n").encode())
    save("packed.mha", (header + "CompressedData = True\nElementDataFile = LOCAL\n").encode() + zlib.compress(wide.tobytes()))
    for name, separator in [("spaces.txt", " "), ("commas.csv", ","), ("semicolons.csv", ";"), ("tabs.dat", "\t")]:
        np.savetxt("flat-" + name, solid[0], delimiter=separator)
        with open(name, "w") as file:
            for page in solid:
                np.savetxt(file, page, fmt="%d", delimiter=separator)
                file.write("\n")


def toolkit():
    def image(cells):
        data = vtk.vtkImageData()
        data.SetDimensions(13 + cells, 9 + cells, 5 + cells)
        values = numpy_to_vtk(wide.ravel(), deep=True)
        values.SetName("phase")
        (data.GetCellData() if cells else data.GetPointData()).SetScalars(values)
        return data

    for mode in ["Ascii", "Binary", "Appended", "Raw"]:
        for packed in [0, 1]:
            writer = vtk.vtkXMLImageDataWriter()
            writer.SetFileName(f"{mode.lower()}-{packed}.vti")
            writer.SetInputData(image(cells=packed))
            getattr(writer, "SetDataModeTo" + mode.replace("Raw", "Appended"))()
            writer.SetEncodeAppendedData(mode != "Raw")
            writer.SetCompressorType(packed)
            writer.SetBlockSize(512)
            if mode == "Raw":
                writer.SetHeaderTypeToUInt64()
                writer.SetByteOrderToBigEndian()
            writer.Write()
    sized = image(cells=0)
    sized.SetSpacing(0.0025, 0.0025, 0.0025)
    writer = vtk.vtkMetaImageWriter()
    writer.SetFileName("toolkit-sized.mha")
    writer.SetCompression(False)
    writer.SetInputData(sized)
    writer.Write()


def calibrated():
    def stack(name, **options):
        tifffile.imwrite(f"size-{name}.tif", grey, photometric="minisblack", **options)

    def imagej(name, resolution, **fields):
        stack(name, imagej=True, resolution=resolution, metadata={"axes": "ZYX", **fields})

    imagej("deep", (0.2, 0.2), unit="nm", spacing=20)
    imagej("no-depth", (5, 5), unit="\\u00B5m")
    imagej("units", (0.2, 100), unit="nanometer", yunit="micron", zunit="um", spacing=0.04)
    imagej("angstrom", (0.2, 0.2), unit="\\u00C5", spacing=5)
    imagej("pixels", (1, 1), unit="pixel", spacing=5)
    imagej("screen-inches", (72, 72), unit="inch")
    stack("screen-cm", resolution=(96 / 2.54, 96 / 2.54), resolutionunit="CENTIMETER")
    stack("cm", resolution=(5000, 2500), resolutionunit="CENTIMETER")
    stack("ome", ome=True, metadata={"axes": "ZYX", "PhysicalSizeX": 0.5, "PhysicalSizeY": 0.5, "PhysicalSizeZ": 1500, "PhysicalSizeZUnit": "nm"})
    stack("ome-angstrom", ome=True, metadata={"axes": "ZYX", **{f"PhysicalSize{axis}{key}": value for axis in "XYZ" for key, value in [("", 4), ("Unit", "Å")]}})
    os.mkdir("size-slices")
    for page in range(5):
        tifffile.imwrite(f"size-slices/{page}.tif", grey[page], imagej=True, resolution=(0.5, 0.25), metadata={"unit": "um"})

    data = vtk.vtkImageData()
    data.SetDimensions(13, 9, 5)
    data.GetPointData().SetScalars(numpy_to_vtk(grey.ravel(), deep=True))
    for name, spacing in [("ratio.vti", (2, 2, 5)), ("metres.vti", (1e-6, 2e-6, 3e-6)), ("mm.mha", (0.002, 0.002, 0.006)), ("large.mha", (5.345,) * 3)]:
        data.SetSpacing(spacing)
        writer = vtk.vtkXMLImageDataWriter() if name.endswith(".vti") else vtk.vtkMetaImageWriter()
        writer.SetFileName("size-" + name)
        writer.SetInputData(data)
        writer.Write()
    header = "NDims = 3\nDimSize = 13 9 5\nElementType = MET_UCHAR\nDistanceUnits = um\nElementSpacing = 5 5 10\n"
    save("size-microns.mhd", (header + "ElementDataFile = uint8.raw\n").encode())


for write in [tiff, pictures, arrays, headerless, toolkit, calibrated]:
    write()
