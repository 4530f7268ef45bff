"""Opens a field file with VTK's own reader and prints what a test needs, as JSON. Usage: read_field.py FILE"""

import json
import sys

import vtk
from vtk.util.numpy_support import vtk_to_numpy

reader = vtk.vtkXMLPImageDataReader() if sys.argv[1].endswith(".pvti") else vtk.vtkXMLImageDataReader()
reader.SetFileName(sys.argv[1])
reader.Update()
image = reader.GetOutput()
shape = [points - 1 for points in image.GetDimensions()]
pore, pressure, velocity = (vtk_to_numpy(image.GetCellData().GetArray(name)) for name in ["pore", "pressure", "velocity"])
phases = image.GetCellData().GetArray("matrix")
matrix = vtk_to_numpy(phases) > 0 if phases else 0 * pore
gas = (pore + matrix).reshape(shape[::-1])
rows = [(pressure.reshape(shape[::-1]) * gas)[:, row].sum() / gas[:, row].sum() for row in [0, -1]]
print(json.dumps({
    "shape": shape,
    "spacing": image.GetSpacing(),
    "porosity": float(pore.mean()),
    "matrix": float(matrix.mean()),
    "velocity": velocity.mean(axis=0, dtype=float).tolist(),
    "first_and_last_row_pressure": [float(value) for value in rows],
}))
