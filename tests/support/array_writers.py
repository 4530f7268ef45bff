"""Writers of pictures, arrays and text. Each fills in what is expected of its file, and returns its name."""

import os
import random

import h5py
import netCDF4
import numpy as np
import scipy.io
import tifffile
from PIL import Image

from choices import EDGES, MICRONS, among, coin, pick, shuffled, typed
from volume import solid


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
