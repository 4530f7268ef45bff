using System.Text;
using System.Text.RegularExpressions;

namespace Porekin.Core.Formats;

/// <summary>Formats that are recognised and not read. Taken for raw values or for text, they could give a k.</summary>
internal static class OtherFormats
{
    private const string ByFiji = "Open it in Fiji (ImageJ), and save it as a TIFF stack.",
        Lossy = "That blurs the edges between phases. Export the segmented image as PNG or TIFF.",
        Unpack = "Unpack it first, or pack it as zip, tar or gzip.";

    /// <summary>A mark is a pattern for the first bytes, read as Latin-1.</summary>
    private static readonly (string Name, string Endings, string? Mark, string Cure)[] Known =
    [
        ("DICOM data", ".dcm .dicom .ima", "^.{128}DICM", "Import the series in Fiji (ImageJ), and save it as a TIFF stack."),
        (
            "a Zarr or N5 store",
            ".zarr .zarray .zgroup .n5",
            null,
            "In Python, save it with numpy.save('image.npy', zarr.open(path)[:])."
        ),
        (
            "an STL surface",
            ".stl",
            @"^solid[^\n]*\s+facet",
            "Porekin needs voxels: voxelise it first, as with trimesh or PuMA, and save a TIFF stack."
        ),
        (
            "a surface or a mesh",
            ".ply .obj .vtu .vtp .msh .surf",
            "^(ply\r?\n|# HyperSurface)",
            "Porekin needs voxels: resample it to an image first."
        ),
        (
            "a GeoDict file",
            ".gdt .gad .g32 .les .vap .gdr",
            "^GeoDict",
            "Export the structure from GeoDict as raw, and give its shape."
        ),
        ("a JPEG", ".jpg .jpeg .jp2", @"^(\xff\xd8\xff[\xdb\xe0-\xef]|\0\0\0\x0cjP)", Lossy),
        (
            "a GIF, WebP or Netpbm picture",
            ".gif .webp .pbm .pgm .ppm",
            @"^(GIF8[79]a|RIFF.{4}WEBP|P[1-6]\s+(#|\d+\s+\d))",
            ByFiji
        ),
        (
            "a Zeiss scan or an Office document",
            ".txm .txrm .czi .xls",
            @"^\xd0\xcf\x11\xe0",
            "Export it as a TIFF stack, or a sheet as CSV."
        ),
        ("a spreadsheet", ".xlsx .ods", null, "Save the sheet as CSV."),
        (
            "a Gatan, Scanco, FITS or HDF4 image",
            ".dm3 .dm4 .isq .aim .fits",
            @"^(CTDATA-HEADER|SIMPLE  =|\x0e\x03\x13\x01)",
            ByFiji
        ),
        ("a VGStudio project", ".vgi .vgl", null, "Give its .vol or .raw file, with the shape and the type that it states."),
        (
            "a VTK file other than one image",
            ".pvti .vtr .vts .vtm",
            "<VTKFile",
            "Resample it to an image in ParaView, and save a single .vti."
        ),
        (
            "a bzip2, xz, Zstandard, 7z or RAR archive",
            ".bz2 .xz .zst .7z .rar",
            @"^(BZh[1-9]1AY|\xfd7zXZ|\x28\xb5\x2f\xfd|7z\xbc\xaf|Rar!)",
            Unpack
        ),
        (
            "a MATLAB v4 file",
            "",
            @"^([\0-\x34]\0{3}..\0\0..\0\0[\0\x01]\0{3}[\x02-\x40]\0{3}[A-Za-z]|\0\0[\x03\x04].\0\0..\0\0..\0{7}.[A-Za-z])",
            "Save it again with -v7."
        ),
        ("an Octave file", "", "^(# Created by Octave|Octave-1-)", "Save it again with -v7."),
        ("a Git LFS pointer", "", "^version https://git-lfs", "Fetch the image itself with git lfs pull."),
        ("a web page or a PDF", ".html .pdf", @"^(\s*<(?i:!doctype html|html)|%PDF-)", "Download the image itself."),
    ];

    public static InputException? Refusal(string name, byte[] start, string? ending = null)
    {
        string text = Encoding.Latin1.GetString(start);
        ending = Path.GetFileName(name) is "zarr.json" ? ".zarr" : ending ?? SourceFile.EndingOf(name);
        return Known
            .Where(format =>
                TextFile.Words(format.Endings).Contains(ending)
                || (format.Mark is { } mark && Regex.IsMatch(text, mark, RegexOptions.Singleline))
            )
            .Select(format => new InputException($"'{name}' is {format.Name}, which Porekin does not read. {format.Cure}"))
            .FirstOrDefault();
    }
}
