using Porekin.Core.Krylov;

namespace Porekin.Core.LowOrder;

/// <summary>
/// Finds pressures in the pores and in a matrix together, for a preconditioner that knows only of the pores. The matrix's sources are
/// set here before each solve, and its pressures are left here.
/// </summary>
internal sealed class JointSolver : IPressureSolver, ISymmetricSystem
{
    /// <summary>As far as single precision takes one round of a first guess.</summary>
    private const double RoundReduction = 1e-3;

    private const int MostRounds = 8,
        MostStepsInRound = 30;

    /// <summary>The error that a first guess may leave in its work: as a share of all that, and of the part in the pores.</summary>
    private const double OfAll = 1e-5,
        OfPores = 1e-3;

    private readonly DarcyNetwork network;
    private readonly JointNodes nodes;
    private readonly ConjugateGradients solver;
    private readonly NativeSpan<float> sources,
        pressures;
    private readonly int correctionBytes;
    private readonly Arena arena;
    private JointLaplacian? laplacian;

    /// <summary>That of the pores, in the solve that is under way.</summary>
    private ISymmetricSystem? pores;

    public JointSolver(DarcyNetwork network, int correctionBytes, Arena arena)
    {
        (this.network, this.correctionBytes, this.arena, nodes) = (network, correctionBytes, arena, new JointNodes(network.Mesh));
        (sources, pressures) = (arena.Take<float>(nodes.FieldLength), arena.Take<float>(nodes.FieldLength));
        solver = new ConjugateGradients(nodes, Team, arena);
    }

    public PoreGraph Graph => network.Mesh.Pores;

    /// <summary>Room for the mass that piles up in each gas cell.</summary>
    public NativeSpan<float> PoreMass => sources.Slice(0, Graph.Count);

    /// <summary>The same for the matrix's nodes. A shadow has none.</summary>
    public NativeSpan<float> MatrixMass => nodes.OfMatrix(sources).Slice(0, network.Mesh.Graph.Count);

    /// <summary>Times the <see cref="Unit"/>.</summary>
    public NativeSpan<float> MatrixPressure => nodes.OfMatrix(pressures).Slice(0, network.Mesh.Graph.Count);

    public double Unit => Laplacian.Unit;

    private Team Team => Graph.Mesh.Team;

    private JointLaplacian Laplacian => laplacian ?? throw new InvalidOperationException("The pores have no conductances yet.");

    public IPressureLaplacian Darcy(Func<TileGraph, ByFace<float>> ofFaces) => laplacian = new(network, ofFaces, 1, arena);

    public IPressureLaplacian Fick(double conductance) => laplacian = new(network, DiffusionModel.Couplings, conductance, arena);

    public void Solve(
        ISymmetricSystem system,
        NativeSpan<float> mass,
        NativeSpan<float> pressure,
        double reduction,
        int mostSteps
    )
    {
        Copy(mass, sources, Graph.Count);
        pores = system;
        solver.Solve(this, sources, pressures, reduction, mostSteps);
        Copy(pressures, pressure, Graph.Halo.Missing);
    }

    public void Cycle(IPressureLaplacian laplacian, NativeSpan<float> mass, NativeSpan<float> pressure)
    {
        Copy(mass, sources, Graph.Count);
        laplacian.Precondition(sources, pressures);
        nodes.ClearCopies(sources);
        Copy(pressures, pressure, Graph.Count);
    }

    public Basis<float> Corrections(long length) =>
        Basis<float>.OfCorrections(new VectorSpace<float>(length, Team, World.Single), arena, correctionBytes);

    /// <summary>About the work that it would take to carry the mass away: the error that it stands for. Every rank calls this.</summary>
    public double WorkOfMass()
    {
        Cycle(Laplacian, sources, pressures);
        double Product(int start, int end) =>
            Blas1.Dot<float>(sources.Span(start, end - start), pressures.Span(start, end - start));
        return nodes.World.Sum(Team.Sum(nodes.Owned, Product)) / Unit;
    }

    /// <summary>
    /// The departures from a linear pressure that Darcy's law gives, in the gas cells and in the matrix. They are refined in double
    /// precision until an isolated pore is as even as its true flow leaves it, which would take a sweep for each factor of two.
    /// </summary>
    public (NativeSpan<double> Pores, NativeSpan<double> Matrix) SolveDriven(double gradient, bool hasOpenPath, Arena room)
    {
        var (departures, lastGain) = (room.Take<double>(nodes.FieldLength), double.PositiveInfinity);
        pores = Laplacian;
        for (int round = 0; round < MostRounds; round++)
        {
            var (inPores, inAll) = Laplacian.Balance(departures, gradient, sources);
            double enough = hasOpenPath ? OfPores * inAll : Math.Min(OfAll * inAll, inPores > 0 ? OfPores * inPores : inAll);
            if (lastGain <= enough)
                break;
            lastGain = solver.Solve(this, sources, pressures, RoundReduction, MostStepsInRound, enough);
            Team.For(nodes.Owned, [MethodImpl(Hot.Loop)] (start, end) =>
            {
                for (int i = start; i < end; i++)
                    departures[i] += pressures[i];
            });
        }

        return (departures.Slice(0, Graph.Count), nodes.OfMatrix(departures));
    }

    void ISymmetricSystem.Apply(NativeSpan<float> x, NativeSpan<float> result)
    {
        pores!.Apply(x, result);
        Laplacian.AddMatrix(x, result);
        nodes.ClearCopies(result);
    }

    void ISymmetricSystem.Precondition(NativeSpan<float> residual, NativeSpan<float> result)
    {
        pores!.Precondition(residual, result);
        nodes.ClearCopies(residual);
    }

    void ISymmetricSystem.Accept(float step) => pores!.Accept(step);

    private void Copy(NativeSpan<float> from, NativeSpan<float> to, int count) =>
        Team.For(count, (start, end) => from.Span(start, end - start).CopyTo(to.Span(start, end - start)));
}
