using Porekin.Core.LowOrder;
using Porekin.Core.Physics;
using Porekin.Core.Surface;

namespace Porekin.Core.Solving;

/// <summary>What the solves on one pore space share: the threads, the mesh, its graph and the last kinetic solution.</summary>
internal sealed class SolveSession : IDisposable
{
    private readonly PoreSpace space;
    private readonly Team team;
    private readonly Arena shared = new(),
        ofLaplacian = new(),
        ofSeries = new();
    private object? series;
    private Arena? ofFlow;
    private PoreGraph? graph;
    private MatrixMesh? matrix;
    private PressureLaplacian? laplacian;

    public SolveSession(PoreSpace space, int threads)
    {
        (this.space, team) = (space, new Team(threads));
        Mesh = new PoreMesh(space, team);
    }

    public PoreMesh Mesh { get; }

    public PoreGraph Graph => graph ??= new PoreGraph(Mesh, shared);

    /// <summary>Only for a space that has one.</summary>
    public MatrixMesh Matrix => matrix ??= new MatrixMesh(space, space.Matrix!, Graph);

    /// <summary>Of diffusion along the pores. It does not depend on the mean free path, so it is kept until a solve needs the room.</summary>
    public PressureLaplacian Laplacian => laplacian ??= DiffusionModel.BuildLaplacian(Graph, ofLaplacian);

    /// <summary>The latest kinetic solution, which also starts the next solve.</summary>
    public KeptFlow? Flow { get; private set; }

    /// <summary>Takes over a solution and the memory that it is in.</summary>
    public void Keep(KeptFlow flow, Arena room)
    {
        Forget();
        (Flow, ofFlow) = (flow, room.HandOver());
    }

    /// <summary>Makes the next solve start from nothing.</summary>
    public void Forget()
    {
        ofFlow?.Dispose();
        Flow = null;
    }

    /// <summary>Lends the surface, which is fitted again if it was released. Every rank calls this.</summary>
    public TResult WithSurface<TResult>(Func<SmoothSurface?, TResult> read)
    {
        Mesh.Surface?.Restore(team);
        var result = read(Mesh.Surface);
        ReleaseSurface();
        return result;
    }

    /// <summary>What a series of solves of one kind shares. It is made once, and kept until <see cref="EndSeries"/>.</summary>
    public TShared InSeries<TShared>(Func<Arena, TShared> make)
        where TShared : class => (TShared)(series ??= make(ofSeries));

    public void EndSeries()
    {
        ofSeries.Dispose();
        series = null;
    }

    public void ReleaseSurface()
    {
        if (!WallTraits.Of(space).KeepsLevels)
            Mesh.Surface?.Release();
    }

    public void DropLaplacian()
    {
        ofLaplacian.Dispose();
        laplacian = null;
    }

    public void Dispose()
    {
        Forget();
        ofLaplacian.Dispose();
        ofSeries.Dispose();
        matrix?.Dispose();
        shared.Dispose();
        Mesh.Dispose();
        team.Dispose();
    }
}
