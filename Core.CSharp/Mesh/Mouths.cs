using System.Runtime.InteropServices;

namespace Porekin.Core.Mesh;

/// <summary>
/// Where the gas meets the matrix: each shadow's pressure is a weighted mean of those at some sites, and what flows into it goes to
/// them in the same shares. So the coupling conserves mass and is symmetric. The sites are the walls, or else the gas cells.
/// </summary>
internal sealed class Mouths
{
    /// <summary>A pore voxel with less wall than this around it, in faces, cannot pass the matrix's flow. It counts as a cavity.</summary>
    private const float LeastArea = 0.05f;

    /// <summary>For a site in the shadow's own voxel.</summary>
    private const byte Within = Faces.Count;

    private readonly MatrixMesh matrix;

    /// <summary>By tile, in the order of the shadows.</summary>
    private readonly NativeSpan<Mouth>[] mouths;

    /// <summary>How far a site that is not within lies from the shadow, in voxels.</summary>
    private readonly double reach;

    private Mouths(MatrixMesh matrix, Halo sites, double reach) =>
        (this.matrix, Sites, this.reach, mouths) = (matrix, sites, reach, new NativeSpan<Mouth>[matrix.Mesh.Tiles.Length]);

    /// <summary>Walls are numbered as a kinetic state has them: the wall faces that point each way in turn, or the cut cells.</summary>
    public Halo Sites { get; }

    public static Mouths AtCells(MatrixMesh matrix, Arena arena)
    {
        var found = new Mouths(matrix, matrix.Pores.Halo, 0);
        foreach (var (t, tile) in matrix.Pores.Mesh.Tiles.Index())
        {
            var (shadows, own) = (matrix.Shadows[t], found.mouths[t] = arena.Take<Mouth>(matrix.Shadows[t].Length));
            for (int i = 0; i < own.Length; i++)
                own[i] = new Mouth((ushort)i, Within, tile.First + shadows[i].Cell, 1);
        }

        return found;
    }

    /// <summary>This also lists the mesh's shadows. Every rank calls it.</summary>
    public static Mouths AtWalls(MatrixMesh matrix, Arena arena)
    {
        using var scratch = new Arena();
        var (pores, cuts) = (matrix.Pores, matrix.Pores.Mesh.Cuts);
        var (sites, areas) = (scratch.Take<int>(pores.Halo.FieldLength), scratch.Take<float>(pores.Halo.FieldLength));
        sites.Span().Fill(Halo.NoGroup);
        for (int cut = 0; cut < cuts.Count; cut++)
            (sites[cuts.Voxels[cut]], areas[cuts.Voxels[cut]]) = (cut, cuts.Shapes[cut].WallArea(Spacing.Cubes));
        pores.Halo.Exchange(areas);
        int count = cuts.Count + pores.Mesh.Walls.Sum(walls => walls.Count);
        var found = new Mouths(matrix, pores.Halo.OfGroups(sites, count, arena), pores.Mesh.Walls.Length > 0 ? 0.5 : 1);
        var kinds = scratch.Copy<byte>(matrix.Kinds.Span());
        matrix.ForTiles((gas, tile) => found.Find(gas, tile, new Surroundings(kinds, sites, areas), arena));
        return found;
    }

    /// <summary>
    /// Sets the shadows of a field from the values at the <paramref name="sites"/>, whose ghosts are current. Both are departures from a
    /// pressure that falls by the gradient in a voxel.
    /// </summary>
    public void Gather<T>(NativeSpan<double> sites, double gradient, NativeSpan<T> field)
        where T : unmanaged, IFloatingPointIeee754<T> =>
        matrix.Mesh.Team.Each(mouths.Length, [MethodImpl(Hot.Loop)] (t) =>
        {
            var (own, shadows, first) = (mouths[t], matrix.Shadows[t], matrix.Mesh.Tiles[t].First);
            for (int i = 0; i < own.Length;)
            {
                var (shadow, sum) = (own[i].Shadow, 0.0);
                for (; i < own.Length && own[i].Shadow == shadow; i++)
                    sum += own[i].Weight * (sites[own[i].Site] - gradient * Offset(own[i], Frame.FlowAxis));
                field[first + shadows[shadow].Node] = T.CreateTruncating(sum);
            }
        });

    /// <summary>Hands what the shadows of each tile gain to their sites. Every rank calls this.</summary>
    [MethodImpl(Hot.Loop)]
    public void Scatter(NativeSpan<double>[] gains, NativeSpan<double> sites)
    {
        sites.Span().Clear();
        for (int t = 0; t < mouths.Length; t++)
        {
            var own = gains[t];
            foreach (var mouth in mouths[t].Span())
                sites[mouth.Site] += mouth.Weight * own[mouth.Shadow];
        }

        Sites.Collect(sites);
    }

    /// <summary>Those gains times the voxels that they move along an axis on the way, summed over one tile.</summary>
    [MethodImpl(Hot.Loop)]
    public double Carried(int tile, NativeSpan<double> gains, int axis)
    {
        double sum = 0;
        foreach (var mouth in mouths[tile].Span())
            sum += mouth.Weight * gains[mouth.Shadow] * Offset(mouth, axis);
        return sum;
    }

    /// <summary>For each of a tile's shadows, the mean distance to its sites along an axis.</summary>
    public double[] Reaches(int tile, int axis)
    {
        var reaches = new double[matrix.Shadows[tile].Length];
        foreach (var mouth in mouths[tile].Span())
            reaches[mouth.Shadow] += mouth.Weight * Offset(mouth, axis);
        return reaches;
    }

    [MethodImpl(Hot.Inline)]
    private double Offset(Mouth mouth, int axis) => Faces.Axis(mouth.Face) == axis ? reach * Faces.Sign(mouth.Face) : 0;

    /// <summary>Turns areas into shares whose sum is exactly one. Between periodic faces, any mass that rounding made would stay.</summary>
    private static void Share(Span<Mouth> ofShadow, float total)
    {
        const float Steps = 1 << 22;
        float area = 0,
            given = 0;
        foreach (ref var mouth in ofShadow)
        {
            area += mouth.Weight;
            float upTo = MathF.Round(area / total * Steps) / Steps;
            (mouth, given) = (mouth with { Weight = upTo - given }, upTo);
        }
    }

    /// <summary>A smooth wall between a pore voxel and one of matrix lies in either, or in both. Each part counts by its area.</summary>
    [MethodImpl(Hot.Loop)]
    private void Find(TileGraph gas, TileGraph tile, Surroundings around, Arena arena)
    {
        var (nodes, neighbours, kinds) = (MatrixMesh.NodesOf(gas, tile), gas.Neighbours(), tile.Spread(around.Kinds));
        var (wallFaces, found, shadows) = (WallFacesOf(gas), new List<Mouth>(), new List<Shadow>());
        for (int cell = 0; cell < gas.Count; cell++)
        {
            if (nodes[cell] < 0 || around.Kinds[tile.First + nodes[cell]] != MatrixMesh.Gas)
                continue;
            var (node, first, touches, total) = ((ushort)nodes[cell], found.Count, false, 0f);
            void Add(int face, int site, float area)
            {
                if (area > 0)
                    found.Add(new Mouth((ushort)shadows.Count, (byte)face, site, area));
                total += area;
            }

            for (int face = 0; face < matrix.Graph.Degree; face++)
            {
                if (kinds[tile.Across[node, face]] < MatrixMesh.FirstPhase)
                    continue;
                int beyond = neighbours[cell, face];
                touches = true;
                if (wallFaces[cell, face] >= 0)
                    Add(face, wallFaces[cell, face], 1);
                else
                    Add(face, around.Sites[beyond], gas.Tile.ApertureOf(cell, face) * around.Areas[beyond]);
            }

            if (!touches)
                continue;
            Add(Within, around.Sites[gas.First + cell], around.Areas[gas.First + cell]);
            if (total < LeastArea)
            {
                found.RemoveRange(first, found.Count - first);
                matrix.Kinds[tile.First + node] = MatrixMesh.Cavity;
                continue;
            }

            shadows.Add(new Shadow(node, (ushort)cell));
            Share(CollectionsMarshal.AsSpan(found)[first..], total);
        }

        (mouths[tile.Index], matrix.Shadows[tile.Index]) = (arena.Copy<Mouth>([.. found]), arena.Copy<Shadow>([.. shadows]));
    }

    /// <summary>The number of the wall at each face of a tile's cells, or −1.</summary>
    private ByFace<int> WallFacesOf(TileGraph gas)
    {
        var (numbers, walls) = (gas.TakeByFace<int>(), matrix.Pores.Mesh.Walls);
        for (int face = 0, before = 0; face < matrix.Graph.Degree; before += walls.ElementAtOrDefault(face++)?.Count ?? 0)
        {
            numbers.Of(face).Span().Fill(-1);
            var ends = gas.Tile.Walls[face];
            for (int i = 0; i < ends.Count; i++)
                numbers[ends.Voxels[i], face] = before + ends.First + i;
        }

        return numbers;
    }

    /// <summary><paramref name="Face"/> is the way from the shadow, which is numbered within its tile, to the site.</summary>
    private readonly record struct Mouth(ushort Shadow, byte Face, int Site, float Weight);

    /// <summary>The kind of each node, and the number and area of the smooth wall in each gas cell, ghosts too.</summary>
    private readonly record struct Surroundings(NativeSpan<byte> Kinds, NativeSpan<int> Sites, NativeSpan<float> Areas);
}
