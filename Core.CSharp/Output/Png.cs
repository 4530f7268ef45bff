using System.Buffers.Binary;
using System.IO.Compression;
using System.IO.Hashing;

namespace Porekin.Core.Output;

/// <summary>Encodes a picture whose red, green and blue run from 0 to 1.</summary>
internal static class Png
{
    public static byte[] Of(int width, int height, Func<int, int, Vector3> colourAt)
    {
        var rows = new byte[height * (1 + 3 * width)];
        System.Threading.Tasks.Parallel.For(0, height, y =>
        {
            for (int x = 0; x < width; x++)
            {
                var colour = 255 * Vector3.Clamp(colourAt(x, y), Vector3.Zero, Vector3.One);
                for (int channel = 0; channel < 3; channel++)
                    rows[y * (1 + 3 * width) + 1 + 3 * x + channel] = (byte)colour[channel];
            }
        });
        using var packed = new MemoryStream();
        using (var zlib = new ZLibStream(packed, CompressionLevel.Fastest))
            zlib.Write(rows);
        return
        [
            0x89,
            .. "PNG\r\n\x1a\n"u8,
            .. Chunk([.. "IHDR"u8, .. BigEndian((uint)width), .. BigEndian((uint)height), 8, 2, 0, 0, 0]),
            .. Chunk([.. "IDAT"u8, .. packed.ToArray()]),
            .. Chunk([.. "IEND"u8]),
        ];
    }

    private static byte[] BigEndian(uint value)
    {
        var bytes = new byte[4];
        BinaryPrimitives.WriteUInt32BigEndian(bytes, value);
        return bytes;
    }

    private static byte[] Chunk(byte[] named) =>
        [.. BigEndian((uint)named.Length - 4), .. named, .. BigEndian(Crc32.HashToUInt32(named))];
}
