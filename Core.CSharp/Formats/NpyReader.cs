using System.Buffers.Binary;
using System.Globalization;
using System.IO.Compression;
using System.IO.Hashing;
using System.Text;
using System.Text.RegularExpressions;

namespace Porekin.Core.Formats;

/// <summary>NumPy arrays, indexed [z, y, x] in either memory order.</summary>
internal static partial class NpyReader
{
    public static ReadOnlySpan<byte> Magic => [0x93, (byte)'N', (byte)'U', (byte)'M', (byte)'P', (byte)'Y'];

    public static ImageFile Open(ByteSource source)
    {
        var (type, isFortran, sizes, offset) = ReadHeader(source);
        var format = SampleFormat.TryParse(type)
            ?? throw new InputException(
                $"The array's type, '{type}', is not a plain number. Save it as integers, floats or booleans."
            );
        var shape = ImageFile.ShapeOf(sizes);
        if (!isFortran)
            return new PackedVolume(source, offset, shape, format);
        using (source)
            return new PackedVolume(
                Transpose(source.Read(offset, shape.Volume * format.Bytes), shape, format.Bytes),
                shape,
                format
            );
    }

    public static ImageFile OpenArchive(string path, string? key)
    {
        using var archive = ZipFile.OpenRead(path);
        var arrays = new List<(string, long[], ByteSource)>();
        foreach (var entry in archive.Entries.Where(entry => entry.Name.EndsWith(".npy", StringComparison.Ordinal)))
        {
            var (name, crc) = (entry.FullName, new Crc32());
            using var source = ByteSource.OfStream(() => new EntryStream(ZipFile.OpenRead(path), name), crc.Append);
            if (crc.GetCurrentHashAsUInt32() != entry.Crc32)
                throw new InvalidDataException($"the checksum of '{name}' is wrong");
            arrays.Add((name[..^4], ReadHeader(source).Sizes, source));
        }

        return Open(FormatSniffer.Choose(arrays, key));
    }

    /// <summary>The sizes come fastest first, for C order.</summary>
    private static (string Type, bool IsFortran, long[] Sizes, long Offset) ReadHeader(ByteSource source)
    {
        byte[] start = source.Read(0, 12);
        var (from, length) =
            start[6] == 1
                ? (10, BinaryPrimitives.ReadUInt16LittleEndian(start.AsSpan(8)))
                : (12, BinaryPrimitives.ReadUInt32LittleEndian(start.AsSpan(8)));
        string header = Encoding.UTF8.GetString(source.Read(from, length));
        var fields = Field().Matches(header).ToLookup(match => match.Groups[1].Value, match => match.Groups[2].Value);
        string Value(string name) => fields[name].FirstOrDefault() ?? throw new InvalidDataException($"its header has no {name}");
        long[] sizes =
        [
            .. Value("shape")
                .Trim('(', ')')
                .Split(',', StringSplitOptions.RemoveEmptyEntries | StringSplitOptions.TrimEntries)
                .Select(size => long.Parse(size.TrimEnd('L'), CultureInfo.InvariantCulture))
                .Reverse(),
        ];
        return (Value("descr").Trim('\''), bool.Parse(Value("fortran_order")), sizes, from + length);
    }

    [MethodImpl(Hot.Loop)]
    private static byte[] Transpose(byte[] zFastest, Int3 shape, int bytes)
    {
        var xFastest = new byte[zFastest.Length];
        for (int y = 0; y < shape.Y; y++)
        {
            for (int x = 0; x < shape.X; x++)
            {
                for (int z = 0; z < shape.Z; z++)
                    zFastest
                        .AsSpan(((x * shape.Y + y) * shape.Z + z) * bytes, bytes)
                        .CopyTo(xFastest.AsSpan(((z * shape.Y + y) * shape.X + x) * bytes));
            }
        }

        return xFastest;
    }

    [GeneratedRegex(@"'(descr|fortran_order|shape)'\s*:\s*('[^']*'|True|False|\([^)]*\)|\[)")]
    private static partial Regex Field();

    /// <summary>An entry's bytes. Closing it closes the archive too.</summary>
    private sealed class EntryStream(ZipArchive archive, string name) : Stream
    {
        private readonly Stream entry = archive.GetEntry(name)!.Open();

        public override bool CanRead => true;

        public override bool CanSeek => false;

        public override bool CanWrite => false;

        public override long Length => throw new NotSupportedException();

        public override long Position
        {
            get => throw new NotSupportedException();
            set => throw new NotSupportedException();
        }

        public override int Read(byte[] buffer, int offset, int count) => entry.Read(buffer, offset, count);

        public override long Seek(long offset, SeekOrigin origin) => throw new NotSupportedException();

        public override void SetLength(long value) => throw new NotSupportedException();

        public override void Write(byte[] buffer, int offset, int count) => throw new NotSupportedException();

        public override void Flush() => throw new NotSupportedException();

        protected override void Dispose(bool disposing)
        {
            entry.Dispose();
            archive.Dispose();
            base.Dispose(disposing);
        }
    }
}
