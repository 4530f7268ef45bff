namespace Porekin.Core.Formats;

/// <summary>MRC, the format of electron tomography: 256 words of header, with lengths in ångströms.</summary>
internal static class MrcReader
{
    private const int HeaderBytes = 1024,
        ImodStamp = 1146047817,
        StackOfVolumes = 401;

    public static bool Recognises(byte[] start, string ending) =>
        ending is ".mrc" or ".mrcs"
        || (start.Length >= HeaderBytes && start.AsSpan(208).StartsWith("MAP"u8) && start[211] is 0 or 32 && start[14] == 0);

    public static ImageFile Open(SourceFile file, Reading reading)
    {
        using var header = ByteSource.OfArray(file.Bytes.Read(0, HeaderBytes));

        // Old files have no machine stamp, but the mode and the first axis are small numbers.
        bool isBigEndian = header.Number(12, new('u', 4)) > 0xffff || header.Number(64, new('u', 4)) > 0xffff;
        long Word(int index) => (long)header.Number(4 * index, new('i', 4, isBigEndian));
        double Real(int index) => header.Number(4 * index, new('f', 4, isBigEndian));

        // Bytes were unsigned until 2014. IMOD says which it means, and others show it by their largest value.
        bool isImod = Word(38) == ImodStamp;
        bool Exceeds(int signed) => Real(19) >= 0 && Real(20) > signed && Real(20) <= 2 * signed + 1;
        var format = Word(3) switch
        {
            0 when isImod && (Word(39) & 16) != 0 => throw file.Unsupported("two values in each byte", "Save it as bytes."),
            0 => new SampleFormat((isImod ? (Word(39) & 1) == 0 : Exceeds(sbyte.MaxValue)) ? 'u' : 'i', 1),
            1 => new(Exceeds(short.MaxValue) ? 'u' : 'i', 2, isBigEndian),
            2 => new('f', 4, isBigEndian),
            6 => new('u', 2, isBigEndian),
            12 => new('f', 2, isBigEndian),
            var mode => throw file.Unsupported(
                Invariant($"the MRC mode {mode} (complex, colour or half-byte values)"),
                "Save it as bytes, shorts or floats."
            ),
        };

        long[] axes = [Word(16), Word(17), Word(18)];
        axes = axes is [0, 0, 0] ? [1, 2, 3] : axes;
        if (!axes.Order().SequenceEqual([1, 2, 3]))
            throw new InvalidDataException("its header does not name three axes");
        long sections = Word(22) >= StackOfVolumes && Word(9) > 0 ? Word(9) : Math.Max(1, Word(2));
        var layout = new ArrayLayout(
            [
                .. axes.Select((axis, at) => new Dimension("xyz"[(int)axis - 1], at < 2 ? Word(at) : sections)),
                new('t', Word(2) / sections),
            ],
            reading
        );
        if (Enumerable.Range(13, 3).Any(index => Real(index) != 0 && Math.Abs(Real(index) - 90) > 0.5))
            throw file.Unsupported("a cell whose axes are not at right angles", "Resample it to a square grid.");
        long start = HeaderBytes + Word(23);
        if (file.Bytes.Length - start >= layout.Extent * format.Bytes + Word(0) * Word(1))
            throw new InvalidDataException("it has more values than its header says");

        // A voxel of one ångström is what writers put when they know none.
        double[] edges = [.. Enumerable.Range(0, 3).Select(axis => Real(10 + axis) / Word(7 + axis)).TakeWhile(edge => edge > 0)];
        return layout
            .Open(file.Bytes, start, format)
            .WithSpacing(edges.All(edge => edge == 1) ? null : StatedSpacing.In(1e-10, edges, "the MRC cell"));
    }
}
