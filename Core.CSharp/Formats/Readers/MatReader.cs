using System.Buffers.Binary;
using System.Text;

namespace Porekin.Core.Formats;

/// <summary>MATLAB files up to v7, indexed (x, y, z).</summary>
internal sealed class MatReader(bool isBigEndian, Reading reading)
{
    private const int HeaderBytes = 128,
        Matrix = 14,
        Compressed = 15;
    private const int FirstNumericClass = 6,
        LastNumericClass = 15,
        Logical = 0x200,
        Complex = 0x800;

    /// <summary>By the type code of a data element. MATLAB stores an array in the narrowest type that holds it.</summary>
    private static readonly string[] Types = ["", "i1", "u1", "i2", "u2", "i4", "u4", "f4", "", "f8", "", "", "<i8", "<u8"];

    public static ImageFile Open(SourceFile saved, Reading reading)
    {
        var file = saved.Bytes.Seekable();
        var reader = new MatReader(file.Read(0, HeaderBytes)[^1] == 'I', reading);
        var arrays = new List<(string, long[], Func<ImageFile>)>();
        for (long at = HeaderBytes; at < file.Length;)
        {
            var element = reader.ElementAt(file, at);
            if (element.Type is Matrix or Compressed)
            {
                var source =
                    element.Type == Matrix
                        ? file
                        : Inflate.Within(uint.MaxValue, file.Slice(element.Start, element.Length))
                            ?? throw new InvalidDataException("an array is longer than the format allows");
                arrays.AddRange(reader.Describe(source, element.Type == Matrix ? at : 0));
            }

            at = element.Type == Compressed ? element.Start + element.Length : element.End;
        }

        return reading.ChooseArray(
            arrays,
            "Sparse and complex arrays, and those in a struct or a cell, are not read. Save the image as a full array of its own."
        )();
    }

    /// <summary>The numeric array at an offset, if that is what is there.</summary>
    private IEnumerable<(string, long[], Func<ImageFile>)> Describe(ByteSource source, long at)
    {
        var flags = ElementAt(source, ElementAt(source, at).Start);
        uint bits = Word(source.Read(flags.Start, 4));
        if ((bits & 0xff) is < FirstNumericClass or > LastNumericClass || (bits & Complex) != 0)
            yield break;
        var dimensions = ElementAt(source, flags.End);
        long[] sizes = [.. source.Read(dimensions.Start, dimensions.Length).Chunk(4).Select(bytes => (long)Word(bytes))];
        var name = ElementAt(source, dimensions.End);
        string label = Encoding.UTF8.GetString(source.Read(name.Start, name.Length));
        var data = ElementAt(source, name.End);
        ImageFile OpenData()
        {
            var format =
                SampleFormat.TryParse(Types.ElementAtOrDefault(data.Type) ?? "")
                ?? throw new InvalidDataException("an array has an unknown type");
            var layout = new ArrayLayout(Dimension.Unnamed(sizes), reading);
            layout.RequireLength(data.Length, format);
            return layout.Open(
                source,
                data.Start,
                (bits & Logical) != 0 && format.Bytes == 1 ? new SampleFormat('b', 1) : format with { IsBigEndian = isBigEndian }
            );
        }

        yield return (label, sizes, OpenData);
    }

    private (int Type, long Start, long Length, long End) ElementAt(ByteSource source, long at)
    {
        uint tag = Word(source.Read(at, 4));

        // Up to four bytes of data share eight with their tag.
        if (tag >> 16 != 0)
            return ((int)(tag & 0xffff), at + 4, tag >> 16, at + 8);
        long length = Word(source.Read(at + 4, 4));
        source.Require(at + 8, length);
        return ((int)tag, at + 8, length, at + 8 + Arena.RoundUp(length, 8));
    }

    private uint Word(byte[] bytes) =>
        isBigEndian ? BinaryPrimitives.ReadUInt32BigEndian(bytes) : BinaryPrimitives.ReadUInt32LittleEndian(bytes);
}
