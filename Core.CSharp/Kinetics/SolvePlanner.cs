using Porekin.Core.Geometry;
using Porekin.Core.Physics;
using Porekin.Core.Quadrature;

namespace Porekin.Core.Kinetics;

/// <summary>Turns a Knudsen number and options into a plan for one pore space, or refuses them.</summary>
internal sealed class SolvePlanner(PoreSpace space)
{
    private readonly VelocityChoice velocities = new(
        space.Frame.Dimensions,
        space.Counts.PoreLength,
        space.Sightlines,
        space.Surface?.Staircase.Tilt ?? 0,
        space.Frame.IsCell,
        space.HasSlit && !(IsOpenPack(space) && space.SlitSize < 0.002 * space.Counts.PoreLength),
        IsSmall(space),
        IsOpenPack(space)
    );

    /// <summary>The length L behind Kn and k, in voxels.</summary>
    public int Length(Scheme scheme) => SchemeTraits.Of(scheme).Span(space.Frame.Length);

    public SolvePlan Plan(double kn, SolverOptions options)
    {
        Check(options);
        if (!(kn > 0 && double.IsFinite(kn)))
            throw new InputException(new Advice($"Kn = {kn} is not a Knudsen number. Give a finite value above zero."));
        double meanFreePath = kn * Length(options.Scheme);
        bool isAuto = options.Velocities == Velocities.Auto;
        bool wallsDrift = space.Surface is not null && options.Accommodation < 1;
        var grid = isAuto ? velocities.Choose(meanFreePath, mayHaveOneSpeed: false) : options.Velocities;

        // On voxel walls, a point keeps the grid that it has always had unless that is a large one.
        bool isFree = space.Surface is not null || options.WantsOnlyK || (space.Frame.Dimensions == 3 && grid.Angles > 8);
        if (isAuto && isFree && !wallsDrift && options.Scheme == Scheme.Diamond)
            grid = velocities.Choose(meanFreePath, mayHaveOneSpeed: true);
        if (grid.HasOneSpeed && (wallsDrift || !velocities.SuitsOneSpeed(meanFreePath)))
            throw new InputException(
                new Advice(
                    $"One speed serves only at a hundred pore lengths or more, with no slit, and with smooth walls only if they are diffuse. Give {SettingName.Velocities} more speeds, or auto."
                )
            );
        return new SolvePlan(space.Frame, space.Counts, space.Sightlines, meanFreePath, grid, options)
        {
            LacksAngles = isAuto && !velocities.CanPromise(meanFreePath),
            Footprint = space.Footprint,
        };
    }

    public void Check(SolverOptions options)
    {
        if (Objection(options) is { } objection)
            throw new InputException(objection);
    }

    private static bool IsSmall(PoreSpace space) => space.Counts.Voxels < 50_000;

    /// <summary>Gas flies so far among its grains that a thin slit or some corridors add little.</summary>
    private static bool IsOpenPack(PoreSpace space) =>
        space.Frame.Dimensions == 3 && !IsSmall(space) && space.Counts.Voxels > 0.8 * space.Frame.Size.Volume;

    private Advice? Objection(SolverOptions options)
    {
        if (options.Problems() is [var first, ..])
            return Advice.Plain(first);

        if (space.Percolates && space.Counts.WallFaces == 0)
            return new Advice(
                $"The image has no solid, so nothing resists the flow. Check {SettingName.Pore()}, {SettingName.Threshold()} and {SettingName.Crop}."
            );
        if (space.Surface is not null && options.Scheme != Scheme.Diamond)
            return new Advice(
                $"The paper's scheme has only voxel walls. Use {SettingName.VoxelWalls}, or {SettingName.Diamond}."
            );
        if (space.Frame.Sides == Sides.Periodic && options.Scheme != Scheme.Diamond)
            return new Advice($"The paper's scheme has only mirror sides. Use {SettingName.Diamond}.");
        int fewest = SchemeTraits.Of(options.Scheme).FewestVoxels;
        return space.Frame.Length < fewest
            ? new Advice(
                $"This scheme needs at least {fewest} voxels along the flow. Use a longer image, or {SettingName.Diamond}."
            )
            : null;
    }
}
