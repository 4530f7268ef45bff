"""Writes the test volume in files whose fields change what a value, an axis or a length means. Usage: write_stated.py FOLDER

Pore is the lower value. A name that starts with "sized" has voxels of 2 x 3 x 5 um.
"""

import os
import subprocess
import sys

import h5py
import mrcfile
import netCDF4
import nibabel
import numpy as np
import tifffile
from PIL import Image
from vtkmodules.util.numpy_support import numpy_to_vtk
from vtkmodules.vtkCommonCore import vtkBitArray, vtkStringArray
from vtkmodules.vtkCommonDataModel import vtkImageData
from vtkmodules.vtkIOLegacy import vtkStructuredPointsWriter
from volume import save, solid

os.chdir(sys.argv[1])
EDGES = {"x": 2.0, "y": 3.0, "z": 5.0}
SIZES = dict(zip("zyx", solid.shape))

# Read as signed, or in the wrong byte order, these swap places.
bytes_, shorts = np.where(solid, 200, 100).astype("u1"), np.where(solid, 40000, 20223).astype("u2")


def netcdf(name, form, variable, values, own=None, **whole):
    with netCDF4.Dataset(name, "w", format=form) as file:
        file.setncatts(whole)
        axes = [f"{variable}_{axis}dim" for axis in "zyx"]
        for axis, size in zip(axes, values.shape):
            file.createDimension(axis, size)
        own = dict(own or {})
        array = file.createVariable(variable, values.dtype, axes, fill_value=own.pop("_FillValue", None))
        array.set_auto_maskandscale(False)
        array.setncatts(own)
        array[:] = values


def conventions():
    for form in ["NETCDF3_CLASSIC", "NETCDF4_CLASSIC"]:
        anu = {"voxel_size_xyz": np.float32([0.002, 0.003, 0.005]), "voxel_unit": "mm", "zdim_total": 5}
        netcdf(f"unsigned-{form}.nc", form, "grey", bytes_.view("i1"), {"_Unsigned": "True"})
        netcdf(f"range-{form}.nc", form, "grey", bytes_.view("i1"), {"valid_range": np.int16([0, 255])})
        netcdf(f"filled-{form}.nc", form, "grey", bytes_.view("i1"), {"_Unsigned": "true", "_FillValue": -56})
        netcdf(f"scaled-{form}.nc", form, "grey", solid.view("i1"), {"scale_factor": 0.5, "add_offset": 7.0})
        netcdf(f"sized-anu-{form}.nc", form, "tomo", shorts.view("i2"), zdim_range=[0, 4], **anu)
        for folder, parts in [("sized-blocks", [(0, 2), (2, 3), (3, 5)]), ("gap", [(0, 2), (3, 5)]), ("short", [(0, 2), (2, 3)])]:
            os.mkdir(f"{folder}-{form}")
            for number, (first, end) in enumerate(parts):
                whole = {"number_of_files": 3, **anu} if number == 0 else {}
                name = f"{folder}-{form}/block{number:08}.nc"
                netcdf(name, form, "tomo", shorts[first:end].view("i2"), zdim_range=[first, end - 1], **whole)


def hdf5():
    def axis_in(group, axis, extra=0):
        group[axis] = EDGES[axis] * np.arange(SIZES[axis] + extra)
        group[axis].attrs["units"] = "um"
        return group[axis]

    for order in ["zyx", "xyz", "yzx"]:
        turned = solid.transpose(["zyx".index(axis) for axis in order])
        with h5py.File(f"sized-scales-{order}.h5", "w") as file:
            file["image"] = turned
            for dimension, axis in zip(file["image"].dims, order):
                axis_in(file, axis).make_scale(axis)
                dimension.attach_scale(file[axis])
        with h5py.File(f"sized-nexus-{order}.h5", "w") as file:
            group = file.create_group("entry/data")
            group.attrs.update(NX_class="NXdata", signal="data", axes=list(order))
            group["data"], group["errors"] = turned, np.ones(turned.shape)
            for axis in order:
                axis_in(group, axis, extra=order == "yzx")
    with h5py.File("sized-6.dream3d", "w") as file:
        file["DataContainers/Image/CellData/Phases"] = solid[..., None]
        file["DataContainers/Image/_SIMPL_GEOMETRY/SPACING"] = np.float32([2, 3, 5])
    with h5py.File("sized-7.dream3d", "w") as file:
        file["DataStructure/Image/Cells/Phases"] = solid[..., None]
        file["DataStructure/Image"].attrs["_SPACING"] = np.float32([2, 3, 5])
    with h5py.File("sized-beside.h5", "w") as file:
        file["image"], file["element_size_um"] = solid, [5.0, 3.0, 2.0]
    with h5py.File("doubtful-beside.h5", "w") as file:
        file["image"], file["voxel_size"] = solid, [5.0, 3.0, 2.0]


def medical():
    matrix = np.diag([2.0, 3.0, 5.0, 1.0])
    image = nibabel.Nifti1Image(solid.T, None)
    image.header.set_sform(matrix, 1)
    image.header.set_xyzt_units("micron")
    image.to_filename("sized-sform.nii")
    pair = nibabel.Nifti1Pair(solid.T, matrix)
    pair.header.set_xyzt_units("micron")
    pair.to_filename("sized-pair.hdr.gz")

    shorts.tofile("values.bin")
    made = subprocess.check_output("teem-unu make -i values.bin -t ushort -s 13 9 5 -en little -e raw".split())
    saved = subprocess.check_output("teem-unu save -f nrrd -en big".split(), input=made)
    assert b"endian: big" in saved
    save("capitals.nrrd", saved.replace(b"endian: big", b"ENDIAN: BIG").replace(b"encoding: raw", b"encoding: RAW"))
    os.remove("values.bin")

    with mrcfile.new("old-bytes.mrc", bytes_.view("i1")) as file:
        file.header.dmin, file.header.dmax = 100, 200


def others():
    save(
        "sized-comments.am",
        b"# AmiraMesh BINARY 2.1\ndefine Lattice 13 9 5 # cropped\nParameters {\n  Note \"sample #1\", # BoundingBox 0 1 0 1 0 1\n"
        b'  Units { Coordinates "um" }\n  BoundingBox 0 12 0 12 0 10,\n  TransformationMatrix 2 0 0 0 0 2 0 0 0 0 2 0 0 0 0 1\n}\n'
        b"Lattice { byte Labels } @1\n@1 # x fastest\n" + solid.tobytes(),
    )
    tifffile.imwrite("sized-shaped.tif", solid, resolution=(1 / 2, 1 / 3), metadata={"spacing": 5, "unit": "um"}, photometric="minisblack")
    for ending in ["png", "bmp"]:
        Image.fromarray(solid[0]).save(f"tall.{ending}", dpi=(254, 127))

    np.save("inner.npy", solid)
    subprocess.check_call("tar --format=v7 -cf old.tar inner.npy".split())
    os.remove("inner.npy")

    image = vtkImageData()
    image.SetDimensions(13, 9, 5)
    image.GetPointData().SetScalars(numpy_to_vtk(solid.ravel()))
    image.GetPointData().SetTCoords(numpy_to_vtk(np.zeros((solid.size, 2))))
    words, bits = vtkStringArray(), vtkBitArray()
    words.SetName("sample")
    bits.SetName("flags")
    for word in ["Berea 1", "", "long " * 30]:
        words.InsertNextValue(word)
        bits.InsertNextValue(1)
    image.GetFieldData().AddArray(words)
    image.GetFieldData().AddArray(bits)
    for form in ["ASCII", "Binary"]:
        writer = vtkStructuredPointsWriter()
        writer.SetFileName(f"strings-{form}.vtk")
        writer.SetInputData(image)
        getattr(writer, "SetFileTypeTo" + form)()
        writer.Write()


for write in [conventions, hdf5, medical, others]:
    write()
