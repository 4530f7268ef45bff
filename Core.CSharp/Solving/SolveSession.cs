using Porekin.Core.LowOrder;

namespace Porekin.Core.Solving;

/// <summary>What the solves on one pore space share: the threads, the mesh, its graph and the last kinetic solution.</summary>
internal sealed class SolveSession : IDisposable
{
    private readonly Team team;
    private readonly Arena shared = new(),
        ofLaplacian = new();
    private Arena? ofFlow;
    private PoreGraph? graph;
    private PressureLaplacian? laplacian;

    public SolveSession(PoreSpace space, int threads)
    {
        team = new Team(threads);
        Mesh = new PoreMesh(space, team);
    }

    public PoreMesh Mesh { get; }

    public PoreGraph Graph => graph ??= new PoreGraph(Mesh, shared);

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

    public void DropLaplacian()
    {
        ofLaplacian.Dispose();
        laplacian = null;
    }

    public void Dispose()
    {
        Forget();
        ofLaplacian.Dispose();
        shared.Dispose();
        Mesh.Dispose();
        team.Dispose();
    }
}
