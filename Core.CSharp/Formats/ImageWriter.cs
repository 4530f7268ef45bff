using System.Text;
using BitMiracle.LibTiff.Classic;
using Porekin.Core.Formats;
using Porekin.Core.Storage;

namespace Porekin.Core;

/// <summary>Saves images with 0 for pore, so that they read back with no options.</summary>
public static class ImageWriter
{
    /// <summary>Hands over each row in turn, with its y and z.</summary>
    private delegate void Rows(Action<byte[], int, int> write);

    /// <summary>The file's ending picks the format: .tif or .tiff, .npy, .raw, or text for .txt, .csv and .dat.</summary>
    public static void Save(PoreImage image, string path) =>
        Save(image.Shape, path, solid => write => EachRow(image, solid, write));

    /// <summary>The same for the greys of a scan, x fastest.</summary>
    internal static void Save(Int3 shape, byte[] greys, string path) => Save(shape, path, _ => write =>
            {
                foreach (var (i, row) in greys.Chunk(shape.X).Index())
                    write(row, i % shape.Y, i / shape.Y);
            });

    /// <summary><paramref name="rowsWith"/> takes the value that the format has for solid.</summary>
    private static void Save(Int3 shape, string path, Func<byte, Rows> rowsWith)
    {
        string ending = Path.GetExtension(path).ToLowerInvariant();
        AtomicFile.Write(
            path,
            ending switch
            {
                ".tif" or ".tiff" => file => WriteTiff(shape, rowsWith(byte.MaxValue), file),
                ".npy" => file => WriteNpy(shape, rowsWith(1), file),
                ".raw" => file => rowsWith(1)((row, _, _) => file.Write(row)),
                ".txt" or ".dat" or ".csv" => file => WriteText(rowsWith(1), file, ending == ".csv" ? ',' : ' '),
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

    private static void WriteText(Rows rows, Stream file, char separator) =>
        rows(
            (row, y, z) => file.Write(Encoding.ASCII.GetBytes($"{(y == 0 && z > 0 ? "\n" : "")}{string.Join(separator, row)}\n"))
        );

    private static void WriteNpy(Int3 shape, Rows rows, Stream file)
    {
        string pages = shape.Z > 1 ? Invariant($"{shape.Z}, ") : "";
        string header =
            Invariant($"{{'descr': '|u1', 'fortran_order': False, 'shape': ({pages}{shape.Y}, {shape.X}), }}").PadRight(117)
            + "\n";
        file.Write([.. NpyReader.Magic, 1, 0, (byte)header.Length, 0, .. Encoding.ASCII.GetBytes(header)]);
        rows((row, _, _) => file.Write(row));
    }

    private static void WriteTiff(Int3 shape, Rows rows, Stream file)
    {
        using var tiff = Tiff.ClientOpen("image", shape.Volume > int.MaxValue ? "w8" : "w", file, new KeepOpen());
        rows(
            (row, y, _) =>
            {
                if (y == 0)
                {
                    tiff.SetField(TiffTag.IMAGEWIDTH, shape.X);
                    tiff.SetField(TiffTag.IMAGELENGTH, shape.Y);
                    tiff.SetField(TiffTag.BITSPERSAMPLE, 8);
                    tiff.SetField(TiffTag.SAMPLESPERPIXEL, 1);
                    tiff.SetField(TiffTag.PLANARCONFIG, PlanarConfig.CONTIG);
                    tiff.SetField(TiffTag.PHOTOMETRIC, Photometric.MINISBLACK);
                    tiff.SetField(TiffTag.COMPRESSION, Compression.ADOBE_DEFLATE);
                    tiff.SetField(TiffTag.ROWSPERSTRIP, Math.Min(shape.Y, 256));
                }

                if (!tiff.WriteScanline(row, y) || (y == shape.Y - 1 && !tiff.WriteDirectory()))
                    throw new IOException("The TIFF file could not be written.");
            }
        );
    }

    private sealed class KeepOpen : TiffStream
    {
        public override void Close(object clientData) { }
    }
}
