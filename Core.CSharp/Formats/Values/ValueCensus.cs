namespace Porekin.Core.Formats;

/// <summary>The values in a part of an image, counted one by one while they are few.</summary>
internal sealed class ValueCensus
{
    private const int MostCounted = 256,
        MostShown = 8;

    /// <summary>An image with no more values than this has labels, whose sizes say nothing of where a wall is.</summary>
    private const int MostLabels = 8;

    private readonly Dictionary<double, long> counts = [];
    private readonly SampleFormat format;

    public ValueCensus(ImageFile file, Box box, World readers)
    {
        format = file.Format;
        var ofByte = new long[256];
        foreach (var band in Bands.Of(box, readers))
        {
            using var stored = new Rented<byte>((int)band.Size.Volume * format.Bytes);
            file.Read(band, stored.Span);
            if (format.Bytes == 1)
                CountBytes(stored.Span, ofByte);
            else
                CountValues(stored.Span);
        }

        double[] meanings = ByteValues(format);
        foreach (int stored in Enumerable.Range(0, 256).Where(stored => ofByte[stored] > 0))
            Add(meanings[stored], ofByte[stored]);

        var everyone = readers.AllGather(counts.Select(pair => (pair.Key, pair.Value)).ToArray());
        (Lowest, Highest, HasNaN) = (-readers.Max(-Lowest), readers.Max(Highest), readers.Any(HasNaN));
        counts.Clear();
        foreach (var (value, count) in everyone)
            Add(value, count);
        Shares =
            counts.Count > MostCounted
                ? []
                : [.. counts.OrderBy(pair => pair.Key).Select(pair => (pair.Key, (double)pair.Value / box.Size.Volume))];
    }

    public double Lowest { get; private set; } = double.PositiveInfinity;

    public double Highest { get; private set; } = double.NegativeInfinity;

    public bool HasNaN { get; private set; }

    public bool HasGreys => Shares.Length is 0 or > MostLabels;

    /// <summary>Each value with its share of the voxels, in rising order. Empty when there are too many to count.</summary>
    public (double Value, double Share)[] Shares { get; }

    /// <summary>The value of each of the 256 bytes, for a format of one byte.</summary>
    public static double[] ByteValues(SampleFormat format) =>
        new SampleFormat(format.Kind, 1).Decode([.. Enumerable.Range(0, 256).Select(stored => (byte)stored)]);

    public override string ToString() =>
        Shares.Length is > 0 and <= MostShown
            ? string.Join(", ", Shares.Select(entry => Invariant($"{Show(entry.Value)} ({100 * entry.Share:0.0#} %)")))
            : Invariant(
                $"{(Shares.Length > 0 ? Shares.Length : Invariant($"over {MostCounted}"))} values from {Show(Lowest)} to {Show(Highest)}"
            );

    /// <summary>Segmented images have a few values, which vector counts account for far faster than a histogram.</summary>
    [MethodImpl(Hot.Loop)]
    private static void CountBytes(ReadOnlySpan<byte> stored, long[] counts)
    {
        var found = new long[256];
        long accounted = 0;
        for (int value = 0, tried = 0; value < 256 && tried < 4; value++)
        {
            if (counts[value] > 0)
                (accounted, tried) = (accounted + (found[value] = stored.Count((byte)value)), tried + 1);
        }

        if (accounted == stored.Length)
        {
            Blas1.Blend<long>(counts, 1, found, 1);
            return;
        }

        foreach (byte value in stored)
            counts[value]++;
    }

    private string Show(double value) => format is { Kind: 'f', Bytes: 4 } ? Invariant($"{(float)value}") : Invariant($"{value}");

    [MethodImpl(Hot.Loop)]
    private void CountValues(Span<byte> stored)
    {
        using var buffer = new Rented<double>(stored.Length / format.Bytes);
        var values = buffer.Span;
        format.Decode(stored, values);
        for (int start = 0, end = 1; start < values.Length; start = end++)
        {
            while (end < values.Length && values[end].Equals(values[start]))
                end++;
            Add(values[start], end - start);
        }
    }

    private void Add(double value, long count)
    {
        HasNaN |= double.IsNaN(value);
        (Lowest, Highest) = (double.MinNumber(Lowest, value), double.MaxNumber(Highest, value));
        if (counts.Count <= MostCounted)
            counts[value + 0.0] = counts.GetValueOrDefault(value + 0.0) + count;
    }
}
