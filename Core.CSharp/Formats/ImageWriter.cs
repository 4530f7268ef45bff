using System.Text;
using BitMiracle.LibTiff.Classic;
using Porekin.Core.Formats;
using Porekin.Core.Storage;

namespace Porekin.Core;

/// <summary>Saves images with 0 for pore, so that they read back with no options.</summary>
public static class ImageWriter
{
    /// <summary>The file's ending picks the format: .tif or .tiff, .npy, .raw, or text for .txt, .csv and .dat.</summary>
    public static void Save(PoreImage image, string path)
    {
        string ending = Path.GetExtension(path).ToLowerInvariant();
        AtomicFile.Write(
            path,
            ending switch
            {
                ".tif" or ".tiff" => file => WriteTiff(image, file),
                ".npy" => file => WriteNpy(image, file),
                ".raw" => file => EachRow(image, 1, (row, _, _) => file.Write(row)),
                ".txt" or ".dat" or ".csv" => file => WriteText(image, file, ending == ".csv" ? ',' : ' '),
                _ => throw new InputException(
                    $"Porekin cannot write '{path}'. End the name in .tif, .npy, .raw, .txt, .csv or .dat."
                ),
            }
        );
    }

    private static void EachRow(PoreImage image, byte solid, Action<byte[], int, int> write)
    {
        var row = new byte[image.Shape.X];
        image.Scan(Bands.Of(image.Bounds), (band, voxels) =>
        {
            for (int y = 0; y < band.Size.Y; y++)
            {
                for (int x = 0; x < row.Length; x++)
                    row[x] = voxels[y * row.Length + x] == 0 ? solid : (byte)0;
                write(row, band.Start.Y + y, band.Start.Z);
            }
        });
    }

    private static void WriteText(PoreImage image, Stream file, char separator) =>
        EachRow(image, 1, (row, y, z) =>
            file.Write(Encoding.ASCII.GetBytes($"{(y == 0 && z > 0 ? "\n" : "")}{string.Join(separator, row)}\n"))
        );

    private static void WriteNpy(PoreImage image, Stream file)
    {
        var shape = image.Shape;
        string pages = shape.Z > 1 ? Invariant($"{shape.Z}, ") : "";
        string header =
            Invariant($"{{'descr': '|u1', 'fortran_order': False, 'shape': ({pages}{shape.Y}, {shape.X}), }}").PadRight(117)
            + "\n";
        file.Write([.. NpyReader.Magic, 1, 0, (byte)header.Length, 0, .. Encoding.ASCII.GetBytes(header)]);
        EachRow(image, 1, (row, _, _) => file.Write(row));
    }

    private static void WriteTiff(PoreImage image, Stream file)
    {
        using var tiff = Tiff.ClientOpen("image", image.Shape.Volume > int.MaxValue ? "w8" : "w", file, new KeepOpen());
        EachRow(image, byte.MaxValue, (row, y, _) =>
        {
            if (y == 0)
            {
                tiff.SetField(TiffTag.IMAGEWIDTH, image.Shape.X);
                tiff.SetField(TiffTag.IMAGELENGTH, image.Shape.Y);
                tiff.SetField(TiffTag.BITSPERSAMPLE, 8);
                tiff.SetField(TiffTag.SAMPLESPERPIXEL, 1);
                tiff.SetField(TiffTag.PLANARCONFIG, PlanarConfig.CONTIG);
                tiff.SetField(TiffTag.PHOTOMETRIC, Photometric.MINISBLACK);
                tiff.SetField(TiffTag.COMPRESSION, Compression.ADOBE_DEFLATE);
                tiff.SetField(TiffTag.ROWSPERSTRIP, Math.Min(image.Shape.Y, 256));
            }

            if (!tiff.WriteScanline(row, y) || (y == image.Shape.Y - 1 && !tiff.WriteDirectory()))
                throw new IOException("The TIFF file could not be written.");
        });
    }

    private sealed class KeepOpen : TiffStream
    {
        public override void Close(object clientData) { }
    }
}
