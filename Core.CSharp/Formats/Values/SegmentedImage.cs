namespace Porekin.Core.Formats;

/// <summary>A file's values turned into pore and solid. It refuses to guess which is which.</summary>
internal sealed class SegmentedImage : PoreImage
{
    private readonly ImageFile file;
    private readonly PoreRule rule;
    private readonly Int3 corner;
    private readonly byte[] poreOfByte = new byte[256];

    /// <summary>For an image that is all sample.</summary>
    public SegmentedImage(ImageFile file, PoreRule rule, Box? crop, World readers)
        : this(file, rule, CheckCrop(crop ?? new Box(default, file.Shape), file.Shape), readers) { }

    /// <summary>
    /// For a part whose values have been counted. Those in <paramref name="outside"/> are of neither phase, so they leave no doubt
    /// about the others. NaN is not pore unless the rule names it.
    /// </summary>
    public SegmentedImage(ImageFile file, PoreRule rule, Box crop, ValueCensus census, double[] outside)
        : base(crop.Size, file.VoxelShape)
    {
        (this.file, this.rule, corner, Census) = (file, rule, crop.Start, census);
        if (rule == PoreRule.StoredZero && file.Format.Kind == 'b')
            throw new InputException(
                new Advice(
                    $"'{file.Path}' is a boolean array, and tools disagree on whether true is pore. It has {Census}. Give {SettingName.Pore("1")} if true is pore, or {SettingName.Pore("0")}."
                )
            );
        int phases = Census.Shares.Count(entry =>
            !double.IsNaN(entry.Value) && !outside.Select(file.Format.Round).Contains(entry.Value)
        );
        if (rule == PoreRule.StoredZero && (Census.Shares.Length == 0 || phases > 2))
            throw new InputException(
                new Advice(
                    $"'{file.Path}' has more than two values: {Census}. Say which are pore with {SettingName.Pore("V...")}, or give {SettingName.Threshold("T")} to make everything below T pore."
                )
            );
        rule.Apply(ValueCensus.ByteValues(file.Format), file.Format, poreOfByte);
    }

    private SegmentedImage(ImageFile file, PoreRule rule, Box crop, World readers)
        : this(file, rule, crop, WithoutNaN(new ValueCensus(file, crop, readers), file), []) { }

    public ValueCensus Census { get; }

    /// <summary>The values that the rule names but the image does not have.</summary>
    public double[] AbsentValues =>
        Census.Shares.Length == 0
            ? []
            : [.. rule.NamedValues.Where(value => Census.Shares.All(entry => !entry.Value.Equals(file.Format.Round(value))))];

    internal override GreyLevels? Greys => rule.Threshold is not null && Census.HasGreys ? ReadGreys : null;

    [MethodImpl(Hot.Loop)]
    internal override void Read(Box band, Span<byte> voxels)
    {
        if (file.Format.Bytes == 1)
        {
            file.Read(InFile(band), voxels);
            byte[] table = poreOfByte;
            foreach (ref byte voxel in voxels)
                voxel = table[voxel];
            return;
        }

        using var values = new Rented<double>(voxels.Length);
        file.Read(InFile(band), values.Span);
        rule.Apply(values.Span, file.Format, voxels);
    }

    private static ValueCensus WithoutNaN(ValueCensus census, ImageFile file) =>
        census.HasNaN
            ? throw new InputException(
                $"'{file.Path}' has voxels that are NaN, and so neither pore nor solid. Replace them, or crop them away."
            )
            : census;

    private void ReadGreys(Box band, Span<float> levels)
    {
        using var values = new Rented<double>(levels.Length);
        file.Read(InFile(band), values.Span);
        double threshold = rule.Threshold!.Value,
            range = Math.Min(Census.Highest - Census.Lowest, double.MaxValue);
        for (int i = 0; i < levels.Length; i++)
            levels[i] = (float)(rule.Side * (values.Span[i] - threshold) / range);
    }

    private Box InFile(Box box) => new(box.Start.Plus(corner), box.End.Plus(corner));
}
