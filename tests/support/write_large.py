"""Writes a volume that is too large to be kept in memory, in the formats that are not a plain layout with x fastest."""

import os
import sys
import tarfile
import zipfile

import h5py
import numpy as np
from vtkmodules.util.numpy_support import numpy_to_vtk
from vtkmodules.vtkCommonDataModel import vtkImageData
from vtkmodules.vtkIOXML import vtkXMLImageDataWriter

os.chdir(sys.argv[1])
z, y, x = np.ogrid[0:270, 0:180, 0:200]
values = ((x + 3 * y + 7 * z) % 251).astype("u1")

for name, options in [("plain", {}), ("chunked", {"chunks": (16, 50, 48), "compression": "gzip", "compression_opts": 1})]:
    with h5py.File(f"{name}.h5", "w") as file:
        file.create_dataset("values", data=values, **options)
np.save("fortran.npy", np.asfortranarray(values))
np.save("inner.npy", values)
with zipfile.ZipFile("packed.zip", "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
    archive.write("inner.npy")
with tarfile.open("packed.tgz", "w:gz", compresslevel=1) as archive:
    archive.add("inner.npy")
os.remove("inner.npy")

image = vtkImageData()
image.SetDimensions(values.shape[::-1])
image.GetPointData().SetScalars(numpy_to_vtk(values.ravel()))
for name, mode, compressor in [("raw", "Appended", 0), ("blocks", "Appended", 1), ("base64", "Binary", 0)]:
    writer = vtkXMLImageDataWriter()
    writer.SetFileName(f"{name}.vti")
    writer.SetInputData(image)
    getattr(writer, "SetDataModeTo" + mode)()
    writer.SetEncodeAppendedData(False)
    writer.SetCompressorType(compressor)
    writer.Write()
