"""Writes files that must be refused or warned of, with other people's writers. Usage: write_doubtful.py FOLDER"""

import gzip
import os
import sys
import tarfile
import zipfile

import h5py
import nibabel
import numpy as np
import scipy.io
import scipy.ndimage
import tifffile
import vtk
from PIL import Image
from vtk.util.numpy_support import numpy_to_vtk

from volume import save, solid

os.chdir(sys.argv[1])
grey = solid * 255

# 40 x 32 x 24, with grains that make neighbouring rows agree.
rock = (scipy.ndimage.gaussian_filter(np.random.default_rng(1).normal(size=(24, 32, 40)), 1.5) > 0).astype("u1")


def pictures():
    for ending in ["png", "tif", "bmp"]:
        mask = Image.fromarray(grey[0], "P")
        mask.putpalette([255 - level for level in range(256) for _ in "rgb"])
        mask.save(f"mask.{ending}")
    first, *rest = [Image.fromarray(page) for page in grey]
    for ending in ["png", "gif"]:
        first.save(f"animated.{ending}", save_all=True, append_images=rest)
    first.save("netpbm.pgm")
    exif = Image.Exif()
    exif[274] = 6
    first.transpose(Image.ROTATE_90).save("turned.png", exif=exif)
    Image.fromarray(np.stack([255 - grey[0], grey[0], 0 * grey[0]], axis=-1)).save("colour.png")
    tifffile.imwrite("frames.tif", grey, imagej=True, metadata={"axes": "TYX"})
    tifffile.imwrite("two-channels.tif", grey[:2], imagej=True, metadata={"axes": "CYX"})
    tifffile.imwrite("unnamed-4d.tif", np.stack([255 - grey, grey]), photometric="minisblack")
    tifffile.imwrite("one-directory-4d.tif", grey[None], photometric="minisblack", truncate=True)
    tifffile.imwrite("planar.tif", grey[:3], photometric="rgb", planarconfig="separate")
    Image.fromarray(grey[0]).save("fill-order.tif", compression="tiff_adobe_deflate", tiffinfo={266: 2})
    with tifffile.TiffWriter("two-images.tif", ome=True) as tiff:
        for name, data in [("scan", 255 - grey), ("mask", grey)]:
            tiff.write(data, photometric="minisblack", metadata={"axes": "ZYX", "Name": name})


def folders():
    for name, names in {
        "preview": [f"rec{z:04}.bmp" for z in range(5)] + ["rec_spr.bmp"],
        "two-series": [f"s{z}{tail}.png" for tail in ["", "_inv"] for z in range(5)],
        "two-channels": [f"s_z{z}_c{c}.png" for c in range(2) for z in range(5)],
        "gap": [f"s{z}.png" for z in [1, 2, 3, 5, 6]],
        "twins": ["s1.png", "s01.png", "s2.png"],
    }.items():
        os.mkdir(name)
        for at, own in enumerate(names):
            Image.fromarray(grey[at] if at < 5 else 255 - grey[at - 5]).save(f"{name}/{own}")
    for name, files in {"dicom": ["IM1", "IM2"], "store": [".zarray", "0.0.0", "0.0.1"]}.items():
        os.mkdir(name)
        for own in files:
            save(f"{name}/{own}", bytes(128) + b"DICM" + solid.tobytes())


def headers():
    def meta(name, before, after="", data="plain.raw"):
        save(name, f"NDims = 3\nDimSize = 13 9 5\nElementType = MET_UCHAR\n{before}ElementDataFile = {data}\n{after}".encode())

    save("plain.raw", solid.tobytes())
    save("plain.raw.gz", gzip.compress(solid.tobytes()))
    meta("gz.mhd", "", data="plain.raw.gz")
    meta("commands.mhd", "", after="crop 0 0 0 4 4 4\n")
    meta("swapped.mhd", "TransformMatrix = 0 1 0 1 0 0 0 0 1\n")
    meta("sheared.mhd", "TransformMatrix = 1 0 0 0.5 1 0 0 0 1\n")
    meta("plain.mhd", "")
    header = (
        "NDims: 3\nDimSize: 13 9 5\nElementType: MET_USHORT\nElementByteOrderMSB: T\nHeaderSize: 256\nElementDataFile: LOCAL\n"
    )
    save("colons.mha", header.encode().ljust(256) + solid.astype(">u2").tobytes())
    scaled = nibabel.Nifti1Image(solid.T, np.eye(4))
    scaled.header.set_slope_inter(2, 5)
    nibabel.save(scaled, "scaled.nii")
    scipy.io.savemat("v4.mat", {"A": solid[0].astype("f8")}, format="4")
    scipy.io.savemat("struct.mat", {"s": {"A": solid}})
    with h5py.File("preview.h5", "w") as file:
        file["exchange/data"], file["preview"] = solid, solid[0]
    with h5py.File("loop.h5", "w") as file:
        file["a/b"] = file.create_group("a")
    with h5py.File("unitless.h5", "w") as file:
        file.create_dataset("data", data=solid).attrs["voxel_size"] = [1.0, 1.0, 4.0]
    with open("appended.npy", "wb") as file:
        for page in solid:
            np.save(file, page)
    sphere, grid = vtk.vtkSphereSource(), vtk.vtkRectilinearGrid()
    sphere.Update()
    grid.SetDimensions(2, 2, 2)
    for place in [grid.SetXCoordinates, grid.SetYCoordinates, grid.SetZCoordinates]:
        place(numpy_to_vtk(np.array([0.0, 1.0]), deep=True))
    for name, writer, data in [
        ("sphere.stl", vtk.vtkSTLWriter(), sphere.GetOutput()),
        ("grid.vtk", vtk.vtkRectilinearGridWriter(), grid),
    ]:
        writer.SetFileName(name)
        writer.SetInputData(data)
        writer.Write()
    save("structure.gdt", solid.tobytes())


def headerless():
    for name, data in {
        "rock.raw": rock.tobytes(),
        "rock_24x32x40.raw": rock.tobytes(),
        "wide.raw": (rock * np.float32(0.3)).astype(">f4").tobytes(),
        "headed.raw": bytes(200) + rock.tobytes(),
        "noise_13x9x5.raw": np.random.default_rng(2).integers(0, 2, solid.size, "u1").tobytes(),
    }.items():
        save(name, data)
    tifffile.imwrite("misnamed.raw", grey, photometric="minisblack")
    np.savetxt("stacked.txt", rock.reshape(-1, 40), "%d")
    np.savetxt("sparse.txt", np.argwhere(rock), "%d")


def archives():
    with tarfile.open("rock.tar.gz", "w:gz") as file:
        file.add("rock.raw")
    with zipfile.ZipFile("several.zip", "w") as file:
        for name in ["frames.tif", "mask.png"]:
            file.write(name)
    with zipfile.ZipFile("escape.zip", "w") as file:
        file.writestr("a.mhd", f"DimSize = 13 9 5\nElementType = MET_UCHAR\nElementDataFile = {os.path.abspath('plain.raw')}\n")
    zeros = bytes(10**7)
    save("bomb.gz", gzip.compress(zeros) * 5000)
    with zipfile.ZipFile("bomb.zip", "w", zipfile.ZIP_DEFLATED) as file:
        file.writestr("zeros.raw", zeros)
        file.filelist *= 500
    nested = solid.tobytes()
    for _ in range(9):
        nested = gzip.compress(nested)
    save("nested.gz", nested)


for write in [pictures, folders, headers, headerless, archives]:
    write()
