"""Opens files in ParaView, with no display, and prints the last frame of each as JSON."""
import json
import os
import sys

import numpy
from paraview import servermanager, simple
from vtkmodules.util.numpy_support import vtk_to_numpy


def only_grid(data):
    if not data.IsA("vtkCompositeDataSet"):
        return data
    blocks = data.NewIterator()
    blocks.InitTraversal()
    return blocks.GetCurrentDataObject()


def arrays_of(data):
    arrays = map(data.GetArray, range(data.GetNumberOfArrays()))
    return {array.GetName(): vtk_to_numpy(array).tolist() for array in arrays}


def volume_of(cell):
    """Of a straight cell, if each of its points lies where ParaView expects it."""
    points = vtk_to_numpy(cell.GetPoints().GetData())
    places = numpy.c_[numpy.reshape(cell.GetParametricCoords(), (-1, 3)), numpy.ones(len(points))]
    mapping = numpy.linalg.lstsq(places, points, rcond=None)[0]
    assert abs(places @ mapping - points).max() < 1e-5 * abs(points).max()
    return abs(numpy.linalg.det(mapping[:3])) / {4: 6, 5: 2, 6: 1}[cell.GetNumberOfFaces()]


def describe(reader):
    reader.UpdatePipelineInformation()
    times = list(reader.TimestepValues)
    reader.UpdatePipeline(times[-1])
    grid = only_grid(reader.GetClientSideObject().GetOutputDataObject(0))
    return {"times": times, "points": vtk_to_numpy(grid.GetPoints().GetData()).tolist(),
            "types": [grid.GetCellType(i) for i in range(grid.GetNumberOfCells())],
            "volume": sum(volume_of(grid.GetCell(i)) for i in range(grid.GetNumberOfCells())),
            "at_points": arrays_of(grid.GetPointData())}


def read(path):
    if path.endswith(".csv"):
        table = servermanager.Fetch(simple.CSVReader(FileName=[path]))
        return {"CSV": arrays_of(table.GetRowData())}
    if path.endswith(".pvd"):
        return {"PVD": describe(simple.PVDReader(FileName=path))}
    return {"Xdmf2": describe(simple.XDMFReader(FileNames=[path])),
            "Xdmf3S": describe(simple.Xdmf3ReaderS(FileName=[path])),
            "Xdmf3T": describe(simple.Xdmf3ReaderT(FileName=[path]))}


if __name__ == "__main__":
    print(json.dumps({path: read(os.path.abspath(path)) for path in sys.argv[1:]}))
