using Porekin.Core.Krylov;
using Porekin.Core.LowOrder;

namespace Porekin.Core.Solving;

/// <summary>How well a porous matrix conducts in one solve, beside its pores, and what that asks of precision and memory.</summary>
internal sealed class MatrixPlan
{
    /// <summary>
    /// Beyond this ratio of the pores' conductance to the matrix's, the flux is linear in the matrix's. It is then solved at this ratio
    /// and scaled back, so rounding sets no limit. Pores that join the ends do not need as much.
    /// </summary>
    private const double HighestContrast = 1e10,
        HighestWithOpenPath = 1e7;

    /// <summary>Up to these contrasts, a state may be in single precision, and a correction and a residual in two bytes a value.</summary>
    private const double ForSingle = 100,
        ForShortCorrections = 1e3,
        ForShortResiduals = 1e5;

    /// <summary>For a node: its mesh, and a mouth for every few.</summary>
    private const double MeshBytesPerNode = 9;

    /// <summary>For a node or a gas cell: the four fields of conjugate gradients.</summary>
    private const double FieldBytes = 16;

    private readonly Frame frame;
    private readonly double contrast,
        amongPhases;

    private MatrixPlan(PoreSpace space, PorousMatrix source, double poreConductance, Conductivity conductivity)
    {
        (frame, HasOpenPath, PoreConductance) = (space.Frame, space.HasOpenPath, poreConductance);
        double[][] given = Array.ConvertAll(source.Phases, phase =>
            Enumerable
                .Range(0, frame.Dimensions)
                .Select(a => conductivity(phase.Law, frame.Axes[a], frame.Unit / source.Refine))
                .ToArray()
        );
        double best = given.Max(along => along.Max());
        Lift = Math.Max(1, poreConductance / best / (HasOpenPath ? HighestWithOpenPath : HighestContrast));
        Conductivities = Array.ConvertAll(given, along => Array.ConvertAll(along, value => Lift * value));
        Best = Lift * best;
        amongPhases = best / given.Min(along => along.Min());
        contrast = amongPhases * Math.Max(1, space.Counts.Voxels > 0 ? poreConductance / Best : 1);
    }

    /// <summary>The flow that a unit gradient drives along one of the image's axes. The unit is the solver's length, in the image's voxels.</summary>
    public delegate double Conductivity(IMatrixLaw law, int axis, double unit);

    /// <summary>By phase, then along each of the solver's axes that is swept. They are lifted.</summary>
    public double[][] Conductivities { get; }

    /// <summary>The highest of those.</summary>
    public double Best { get; }

    /// <summary>How many times better than in truth the matrix is taken to conduct.</summary>
    public double Lift { get; }

    /// <summary>Roughly the flow that a unit gradient drives in the pores.</summary>
    public double PoreConductance { get; }

    public bool HasOpenPath { get; }

    /// <summary>See <see cref="DarcyNetwork"/>.</summary>
    public double GasResistivity { get; private init; }

    /// <summary>With no open path, the whole flux may be smaller than the rounding in a pore.</summary>
    public bool SuitsSingle => HasOpenPath || contrast <= ForSingle;

    /// <summary>Rounding leaves a net mass in an isolated pore, and its pressure answers to that by the contrast.</summary>
    public int ResidualBytes => contrast <= ForShortResiduals ? sizeof(short) : sizeof(float);

    public int PoreCorrectionBytes => contrast <= ForShortCorrections ? sizeof(short) : sizeof(float);

    public int MatrixCorrectionBytes => amongPhases <= ForShortCorrections ? sizeof(short) : sizeof(float);

    /// <summary>Null if the space has no matrix.</summary>
    public static MatrixPlan? Of(PoreSpace space, double poreConductance, Conductivity conductivity, double gasResistivity = 0) =>
        space.Matrix is { } matrix
            ? new(space, matrix.Source, poreConductance, conductivity) { GasResistivity = gasResistivity }
            : null;

    public static double MeshBytes(PoreCounts part) => MeshBytesPerNode * part.Conducting;

    /// <summary>
    /// The true measures from those of the lifted solve. A matrix beside an open path adds to its conductance, and one that bars the way
    /// adds to its resistance.
    /// </summary>
    public ErrorMeasures Lower(ErrorMeasures lifted)
    {
        if (Lift == 1 || lifted.MatrixShares is not { } shares)
            return lifted;
        double share = shares.Sum(),
            ofMatrix = HasOpenPath ? 1 / Lift : Lift,
            ofAll = 1 - share + share * ofMatrix,
            factor = HasOpenPath ? ofAll : 1 / ofAll;
        return lifted with
        {
            Flux = factor * lifted.Flux,
            Correction = factor * lifted.Correction,
            MatrixShares = Array.ConvertAll(shares, own => own * ofMatrix / ofAll),
        };
    }

    /// <summary>What is remembered of a step, for the pores' residual and correction of so many values.</summary>
    public double StepBytes(PoreCounts part, double residual, double correction, int valueBytes) =>
        Basis.OfResidual(residual + part.Conducting, valueBytes, ResidualBytes)
        + Basis.OfCorrection(correction, PoreCorrectionBytes)
        + Basis.OfCorrection(part.Conducting, MatrixCorrectionBytes);

    /// <summary>Beyond what the pores' own solve takes: the matrix's part of the multigrid, of the iterate and of its residual.</summary>
    public double WorkBytes(PoreCounts part, double cells, int valueBytes) =>
        (ModelBytes.Pressure(frame) + 2 * valueBytes + ResidualBytes) * part.Conducting + FieldBytes * (part.Conducting + cells);
}
