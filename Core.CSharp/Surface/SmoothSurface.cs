namespace Porekin.Core.Surface;

/// <summary>
/// The walls as the zeros of a level function, which is positive in the pores. It is read at nodes half a voxel apart: the
/// centres and corners of the solver's voxels, and the middles of their faces and edges.
/// </summary>
internal abstract class SmoothSurface(Lattice lattice, SurfaceSource source) : IDisposable
{
    public Lattice Lattice => lattice;

    /// <summary>See <see cref="SurfaceSource.KeepsThroats"/>.</summary>
    public bool KeepsThroats => source.KeepsThroats;

    /// <summary>The least aperture of a face between two pores. It keeps the cells joined as the voxels are.</summary>
    public abstract float NarrowestThroat { get; }

    /// <summary>Whether the voxels that are <see cref="Topology.IsInPlate"/> hold no gas. Greys tell how thin a plate is.</summary>
    public bool ClosesPlates => source is { KeepsThroats: true, Greys: null, Fitted: null };

    /// <summary>Every rank calls this.</summary>
    public static SmoothSurface Of(PoreSpace space, SurfaceSource source, Team team) =>
        source.Fitted is { } levels ? new ScanSurface(space, levels, source, team) : new VoxelSurface(space, source, team);

    /// <summary>The node at a voxel's centre.</summary>
    [MethodImpl(Hot.Inline)]
    public Int3 CentreOf(Int3 at) => new(2 * at.X + 1, 2 * at.Y + 1, lattice.Dimensions == 3 ? 2 * at.Z + 1 : 0);

    /// <summary>The nodes in and on a box of voxels. In 2D they have one layer.</summary>
    public Box NodesOf(Box box) =>
        lattice.Around(new Box(CentreOf(box.Start), CentreOf(box.End.Minus(new Int3(1, 1, 1))).Plus(new Int3(1, 1, 1))), 1);

    /// <summary>The image's voxels that a box of the solver's lies in, with a rim.</summary>
    public Box Under(Box box, int rim) =>
        lattice.Around(new Box(ParentOf(box.Start), ParentOf(box.End.Minus(new Int3(1, 1, 1))).Plus(new Int3(1, 1, 1))), rim);

    /// <summary>The image's voxel that one of the solver's is part of. It may lie up to one of them outside the domain.</summary>
    [MethodImpl(Hot.Inline)]
    public Int3 ParentOf(Int3 at)
    {
        var split = lattice.Split;
        return new Int3((at.X + split.X) / split.X - 1, (at.Y + split.Y) / split.Y - 1, (at.Z + split.Z) / split.Z - 1);
    }

    /// <summary>Whether a box of the solver's voxels is known to be out of every wall's reach.</summary>
    public abstract bool IsUniform(Box box, out bool isPore);

    /// <summary>Numbers that are positive for the pores that carry flow, in a box of the image's voxels.</summary>
    public abstract void ReadPhases(Box box, Span<float> values);

    /// <summary>The levels at the <see cref="NodesOf"/> a box of the solver's voxels, which may reach one voxel beyond the domain.</summary>
    public abstract void ReadNodes(Box box, Span<float> nodes);

    /// <summary>Once the cells are cut, only the nodes are read.</summary>
    public virtual void ForgetPhases() { }

    /// <summary>Gives back what memory it can. Nothing may be read until it is restored.</summary>
    public virtual void Release() { }

    /// <summary>Every rank calls this.</summary>
    public virtual void Restore(Team team) { }

    public abstract void Dispose();
}
