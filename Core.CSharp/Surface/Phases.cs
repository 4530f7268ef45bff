namespace Porekin.Core.Surface;

/// <summary>The pores that carry flow, as a field that each rank sees some way beyond its own voxels.</summary>
internal static class Phases
{
    /// <summary>1 for pore and 0 for solid. Every rank calls this.</summary>
    public static SparseField Of(PoreMask mask, Lattice lattice, Team team)
    {
        var field = new SparseField(lattice);
        Box[] parts = [.. lattice.OwnParts];
        team.Each(parts.Length, i => Read(parts[i], mask, lattice.Split, field));
        field.Exchange();
        return field;
    }

    [MethodImpl(Hot.Loop)]
    private static void Read(Box part, PoreMask mask, Int3 split, SparseField field)
    {
        var one = new Int3(1, 1, 1);
        if (mask.IsUniform(new Box(part.Start.Times(split), part.End.Minus(one).Times(split).Plus(one)), out bool isPore))
        {
            field.Preset(part.Start, isPore ? 1 : 0);
            return;
        }

        using var buffer = new Rented<float>((int)part.Size.Volume);
        var phases = buffer.Span;
        for (int z = part.Start.Z, i = 0; z < part.End.Z; z++)
        {
            for (int y = part.Start.Y; y < part.End.Y; y++)
            {
                var row = mask.Row(y * split.Y, z * split.Z);
                for (int x = part.Start.X, bit = x * split.X - mask.Bounds.Start.X; x < part.End.X; x++, bit += split.X)
                    phases[i++] = (int)(row[bit >> 6] >> bit) & 1;
            }
        }

        field.Write(part, phases, part);
    }
}
