namespace Porekin.Core.Geometry;

/// <summary>How far a molecule can fly along the flow. A corridor is made of rows that are open from end to end.</summary>
/// <param name="MeanRun">The length of the run along x that a pore voxel lies in, averaged over those outside corridors.</param>
/// <param name="CorridorShare">The share of the pore voxels that lie in corridors.</param>
/// <param name="CorridorWidth">Twice the corridors' section over its perimeter: the gap, for a slit.</param>
internal readonly record struct Sightlines(double MeanRun, double CorridorShare, double CorridorWidth)
{
    /// <summary>Every rank calls this.</summary>
    public static Sightlines Of(PoreSpace space)
    {
        var (frame, world) = (space.Frame, space.World);
        var corridors = new PoreMask(new Box(default, new Int3(frame.Size.Y, frame.Size.Z, 1)));
        double squares = world.Sum(SquaredRuns(space, corridors));
        corridors.Unite(world);
        var (count, perimeter) = Measure(corridors, frame);
        double inCorridors = count * frame.Size.X;
        return new Sightlines(
            squares / Math.Max(1, space.Counts.Voxels - inCorridors),
            inCorridors / Math.Max(1, space.Counts.Voxels),
            Math.Max(frame.Spacing.Finest, 2 * count / (perimeter > 0 ? perimeter : 1))
        );
    }

    /// <summary>
    /// The squared lengths of the runs that end in this rank's block. Each row's open runs are handed on along the flow, and the
    /// rank at the outlet marks the corridors.
    /// </summary>
    [MethodImpl(Hot.Loop)]
    private static double SquaredRuns(PoreSpace space, PoreMask corridors)
    {
        var (mask, own, length) = (space.Mask, space.Own, space.Frame.Size.X);
        if (own.IsEmpty)
            return 0;
        var section = own.Layer(0);
        var rows = new OpenRuns[section.Size.Volume];
        int IndexOf(Int3 row) => section.IndexOf(row with { X = own.Start.X });
        var contacts = space.Partition.Contacts(space.World.Rank);
        foreach (var inlet in contacts.Where(contact => contact.Face == Faces.Of(0, false)))
        {
            foreach (var (row, runs) in inlet.Layer.Rows().Zip(space.World.ReceiveArray<OpenRuns>(inlet.Rank)))
                rows[IndexOf(row)] = runs;
        }

        int[] edges = mask.NewEdgeBuffer();
        double squares = 0;
        foreach (var row in own.Rows())
        {
            var (first, last) = rows[IndexOf(row)];
            for (int i = 0, count = mask.RunEdges(row, own.End.X, edges), end = row.X; i <= count; i += 2)
            {
                if ((i < count ? edges[i] : own.End.X) > end)
                    (squares, last) = (squares + (double)last * last, 0);
                if (i < count)
                    (last, end) = (last + edges[i + 1] - edges[i], edges[i + 1]);
                first = last == end ? last : first;
            }

            rows[IndexOf(row)] = new OpenRuns(first, last);

            // In a cell the first run goes on from the last, so that it does not matter where the cell was cut.
            if (last == length)
                corridors.Fill(row.Y, row.Y + 1, row.Z, 0, true);
            else if (own.End.X == length)
                squares += last * (last + (space.Frame.IsCell ? 2.0 * first : 0));
        }

        foreach (var outlet in contacts.Where(contact => contact.Face == Faces.Of(0, true)))
            space.World.SendArray([.. outlet.Layer.Rows().Select(row => rows[IndexOf(row)])], outlet.Rank);
        return squares;
    }

    /// <summary>The number of the corridors' rows, and their perimeter.</summary>
    [MethodImpl(Hot.Loop)]
    private static (double Count, double Perimeter) Measure(PoreMask corridors, Frame frame)
    {
        var size = frame.Size;
        double count = 0,
            perimeter = 0;
        foreach (var row in frame.Bounds.Rows().Where(row => corridors.IsPore(row.Y, row.Z, 0)))
        {
            count++;
            for (int face = Faces.Of(1, false); face < 2 * frame.Dimensions; face++)
            {
                int axis = Faces.Axis(face);
                var next = row.With(axis, (row[axis] + Faces.Sign(face) + size[axis]) % size[axis]);
                perimeter += frame.IsMirrored(row, face) || corridors.IsPore(next.Y, next.Z, 0) ? 0 : 1 / frame.Spacing[axis];
            }
        }

        return (count, perimeter);
    }

    /// <summary>The lengths of a row's run from the inlet, and of the one that is still open.</summary>
    private readonly record struct OpenRuns(int First, int Last);
}
