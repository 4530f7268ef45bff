using System.Buffers.Binary;
using BitMiracle.LibTiff.Classic;

namespace Porekin.Core.Formats;

/// <summary>The library misreads a BigTIFF that is big-endian, as Bio-Formats writes them. So it is shown the same data under classic directories.</summary>
internal static class ClassicTiff
{
    private const int HeaderBytes = 8,
        BigEntryBytes = 20;

    /// <summary>By type code.</summary>
    private static readonly int[] Widths = [1, 1, 1, 2, 4, 8, 1, 1, 2, 4, 8, 4, 8, 4, 1, 1, 8, 8, 8];

    public static ByteSource Of(ByteSource big, SourceFile file)
    {
        var added = new List<byte>();
        long Number(long at, int bytes) => (long)big.Number(at, new SampleFormat('u', bytes, IsBigEndian: true));
        long End() => big.Length + added.Count;
        byte[] Word(long value) =>
            value <= uint.MaxValue
                ? BitConverter.GetBytes(BinaryPrimitives.ReverseEndianness((uint)value))
                : throw file.Unsupported("over 4 GB of big-endian BigTIFF", "Convert it with: tiffcp -8 -L old.tif new.tif.");

        // Values stay where they are, even within an old entry. Only 64-bit ones are written again.
        byte[] Entry(long at)
        {
            var (type, count) = (Number(at + 2, 2), Number(at + 4, 8));
            big.Require(0, count);
            long bytes = count * Math.Max(1, Widths.ElementAtOrDefault((int)type)),
                place = bytes <= 8 ? at + 12 : Number(at + 12, 8);
            byte[] value = bytes <= 4 ? big.Read(place, 4) : Word(place);
            if (type >= (int)TiffType.LONG8 && count > 0)
            {
                byte[] narrow =
                [
                    .. new SampleFormat('u', 8, IsBigEndian: true)
                        .Decode(big.Read(place, 8 * count))
                        .SelectMany(wide => Word((long)wide)),
                ];
                (type, value) = ((int)TiffType.LONG, count == 1 ? narrow : Word(End()));
                added.AddRange(narrow);
            }

            return [.. big.Read(at, 2), .. Word(type)[2..], .. Word(count), .. value];
        }

        long next = 0;
        foreach (long directory in TiffDirectories.Find(big).Reverse())
        {
            long count = Math.Min(Number(directory, 8), ushort.MaxValue);
            byte[] entries =
                [.. Enumerable.Range(0, (int)count).SelectMany(index => Entry(directory + 8 + index * BigEntryBytes))],
                link = Word(next);
            next = End();
            added.AddRange([.. Word(count)[2..], .. entries, .. link]);
        }

        return ByteSource
            .OfArray([.. "MM\0*"u8, .. Word(next)])
            .Then(big.Slice(HeaderBytes))
            .Then(ByteSource.OfArray([.. added]));
    }
}
