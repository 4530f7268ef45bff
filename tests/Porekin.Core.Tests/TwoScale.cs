using Porekin.Core.Continuum;
using Porekin.Core.Physics;
using Porekin.Core.Solving;

namespace Porekin.Core.Tests;

/// <summary>An image in which 0 is pore, each value from 1 a phase of matrix with its law, and any other solid.</summary>
internal sealed record TwoScale(Int3 Shape, Func<int, int, int, int> Label, params IMatrixLaw[] Laws)
{
    public const int Solid = -1;

    public Walls Walls { get; init; } = Walls.Smooth;

    public Ends Ends { get; init; }

    public Sides Sides { get; init; }

    public Axis Axis { get; init; }

    public VoxelShape Voxel { get; init; } = new(1, 1);

    public int Refine { get; init; } = 1;

    public string? Blocks { get; init; }

    public int Threads { get; init; } = 1;

    public SolverOptions Options { get; init; } = new();

    public static DustyGas Capillaries(double diameter) => new(diameter, 0.3, 3);

    /// <summary>Round pores and solid grains, strewn through a matrix. A second phase takes patches of the first.</summary>
    public static TwoScale Random(Int3 shape, double porosity, int seed, params IMatrixLaw[] laws)
    {
        PoreImage Balls(double share, int offset) => Generators.RandomPack(shape, 1 - share, 3, seed + offset).Load();
        var (pores, grains, patches) = (Balls(porosity, 0), Balls(0.2, 100), Balls(0.5, 200));
        return new(
            shape,
            (x, y, z) =>
                !pores.IsPore(x, y, z) ? 0
                : !grains.IsPore(x, y, z) ? Solid
                : patches.IsPore(x, y, z) ? 1
                : laws.Length,
            laws
        );
    }

    public PoreImage Voxels(int label) =>
        PoreImage.FromRule(Shape, (x, y, z) => Label(x, y, z) == label).Load().WithVoxelShape(Voxel);

    public FlowDomain On(World world)
    {
        var pores = Voxels(0);
        var frame = new Frame(pores.Refine(Refine).Shape, Axis, Ends, sides: Sides, voxel: Voxel);
        var matrix = new PorousMatrix([.. Laws.Select((law, phase) => new PorousPhase(Voxels(phase + 1), law))], Refine);
        BlockGrid? blocks = Blocks is null ? null : BlockGrid.Given(frame, Sizes(Blocks));
        return new(
            new PoreSpace(pores.Refine(Refine), frame, world, blocks: blocks, matrix: Laws.Length > 0 ? matrix : null)
            {
                Surface = new SurfaceSource(Staircase.Of(pores, world, Sides), Refine, null).For(Walls),
            },
            Threads
        );
    }

    /// <summary>At a mean free path in the image's voxels. At zero it is Stokes flow.</summary>
    public SolvePlan Flow(PoreSpace space, double path) =>
        path == 0 ? new StokesPlan(space, Options) : new KineticPlan(space, path / Shape[(int)Axis], Options);

    public SolvePlan Tracer(PoreSpace space, double path) =>
        path == 0 ? new LaplacePlan(space, Options) : new TracerPlan(space, path / Shape[(int)Axis], Options);

    public KineticSolution Solve(Func<PoreSpace, SolvePlan> plan, World? world = null)
    {
        using var domain = On(world ?? World.Single);
        return domain.Solve(plan(domain.Space), null, null, CancellationToken.None);
    }

    public KineticSolution Solve(double path, World? world = null) => Solve(space => Flow(space, path), world);

    /// <summary>In the image's voxels.</summary>
    public double? K(double path) => Solve(path).KVoxel2 / (Refine * Refine);

    public double? Diffusivity(double path) => Solve(space => Tracer(space, path)).Diffusivity / (path == 0 ? 1 : Refine);
}
