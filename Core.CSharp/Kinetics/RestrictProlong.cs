using System.Numerics;
using System.Runtime.InteropServices;
using Porekin.Core.LowOrder;
using Porekin.Core.Memory;
using Porekin.Core.Mesh;
using Porekin.Core.Multigrid;
using Porekin.Core.Physics;
using Porekin.Core.Sweep;

namespace Porekin.Core.Kinetics;

/// <summary>Between the kinetic state and the low-order models: residuals become sources, solutions become states.</summary>
internal sealed class RestrictProlong<T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    private readonly StateLayout layout;
    private readonly PoreMesh mesh;
    private readonly Tables[] inflows;
    private readonly WallEmission<T> emission;
    private readonly float wallScale;

    public RestrictProlong(StateLayout layout, StateScaling<T> scaling, WallEmission<T> emission)
    {
        this.layout = layout;
        this.emission = emission;
        mesh = layout.Mesh;
        wallScale = (float)scaling.WallScale;
        var problem = layout.Problem;
        WallFlux = Array.ConvertAll(mesh.Walls, walls =>
            (float)(
                problem.Walls.Accommodation * layout.Grid.HalfFlux(walls.Axis) / problem.Spacing[walls.Axis] / scaling.WallScale
            )
        );
        inflows = Array.ConvertAll(layout.Lagged, inflow =>
        {
            var (values, scales) = (layout.Entering(inflow.Boundary.Face), scaling.InflowScales(inflow));
            T[][] Table(Func<int, int, double> factor)
            {
                var table = new T[mesh.Dimensions + 1][];
                for (int m = 0; m < table.Length; m++)
                {
                    table[m] = new T[values.Length];
                    for (int v = 0; v < values.Length; v++)
                        table[m][v] = T.CreateTruncating(factor(m, v) * KineticModel.Polynomial(m, values[v].Velocity));
                }

                return table;
            }

            // A scale is √(flux / ν), so a scaled value times ν · scale is the flux that it carries.
            return new Tables(
                inflow,
                Table((_, v) => layout.CollisionFrequency * scales[v]),
                Table((moment, _) => KineticModel.NormWeight(moment) * KineticModel.NormWeight(moment))
            );
        });
    }

    /// <summary>By face, the mass flux behind a wall's scaled residual.</summary>
    public float[] WallFlux { get; }

    /// <summary>The same for the wall of a cut cell.</summary>
    [MethodImpl(Hot.Inline)]
    public float CutFlux(int cut) => float.CreateTruncating(emission.Flux(cut)) / wallScale;

    /// <summary>The mass, and if there is room for it the momentum, that a scaled residual leaves unbalanced in each voxel.</summary>
    public void ToSources(NativeSpan<T> residual, NativeSpan<float> mass, NativeSpan<Quad> force) =>
        mesh.Team.For(mesh.Count, (start, end) => ToSources(residual, mass, force.As<float>(), start, end));

    /// <summary>The local equilibrium of a low-order solution, on voxels, walls and inflows.</summary>
    public void ToState(ILowOrder model, NativeSpan<float> solution, NativeSpan<T> state) =>
        mesh.Team.For(mesh.Count, (start, end) =>
        {
            using var cells = new Rented<Quad>(end - start);
            model.Expand(solution, start, cells.Span);
            ToCells(
                MemoryMarshal.Cast<Quad, float>(cells.Span),
                state.Slice(KineticModel.IndexOf(start), KineticModel.MomentCount * (end - start))
            );
            WallsFromCells(state, start, end);
            InflowsFromCells(state, start, end);
        });

    [MethodImpl(Hot.Loop)]
    private void WallsFromCells(NativeSpan<T> state, int start, int end)
    {
        foreach (var walls in mesh.Walls)
        {
            var (densities, voxels) = (state.Slice(layout.WallOffsets[walls.Face], walls.Count), walls.Voxels);
            for (int k = walls.IndexFrom(start), last = walls.IndexFrom(end); k < last; k++)
                densities[k] = state[KineticModel.IndexOf(voxels[k])];
        }

        T drift = T.CreateTruncating(layout.Problem.Walls.SpecularShare);
        for (int cut = mesh.Cuts.IndexFrom(start), last = mesh.Cuts.IndexFrom(end); cut < last; cut++)
        {
            long wall = layout.IndexOfWall(cut),
                cell = KineticModel.IndexOf(mesh.Cuts.Voxels[cut]);
            state[wall] = state[cell];
            for (int moment = 1; moment < layout.WallMoments; moment++)
                state[wall + moment] = drift * state[cell + moment];
        }
    }

    /// <summary>Sets each inflow to ρ + 2 u·v of its voxel.</summary>
    [MethodImpl(Hot.Loop)]
    public void InflowsFromCells(NativeSpan<T> state, int start, int end)
    {
        foreach (var (inflow, _, equilibrium) in inflows)
        {
            for (int k = inflow.Boundary.IndexFrom(start), last = inflow.Boundary.IndexFrom(end); k < last; k++)
            {
                var values = state.Span(inflow.Offset + (long)k * layout.FaceLength, layout.FaceLength);
                long cell = KineticModel.IndexOf(inflow.Boundary.Voxels[k]);
                values.Fill(state[cell]);
                for (int m = 1; m < equilibrium.Length; m++)
                    Blas1.Blend<T>(values, 1, equilibrium[m], double.CreateTruncating(state[cell + m]));
            }
        }
    }

    [MethodImpl(Hot.Loop)]
    private static void ToCells(ReadOnlySpan<float> values, NativeSpan<T> cells)
    {
        if (typeof(T) == typeof(float))
        {
            values.CopyTo(cells.As<float>().Span());
            return;
        }

        for (int i = 0; i < values.Length; i++)
            cells[i] = T.CreateTruncating(values[i]);
    }

    [MethodImpl(Hot.Loop)]
    private void ToSources(NativeSpan<T> residual, NativeSpan<float> mass, NativeSpan<float> force, int start, int end)
    {
        float collisionFrequency = (float)layout.CollisionFrequency,
            drag = collisionFrequency / (float)KineticModel.NormWeight(KineticModel.Flow(0));
        for (int i = start; i < end; i++)
            mass[i] = collisionFrequency * float.CreateTruncating(residual[KineticModel.IndexOf(i)]);
        for (long i = KineticModel.IndexOf(start); !force.IsEmpty && i < KineticModel.IndexOf(end); i++)
            force[i] = drag * float.CreateTruncating(residual[i]);
        AddCutCells(residual, mass, force, start, end);

        foreach (var walls in mesh.Walls)
        {
            var (changes, voxels, flux) = (
                residual.Slice(layout.WallOffsets[walls.Face], walls.Count),
                walls.Voxels,
                WallFlux[walls.Face]
            );
            for (int k = walls.IndexFrom(start), last = walls.IndexFrom(end); k < last; k++)
                mass[voxels[k]] += flux * float.CreateTruncating(changes[k]);
        }

        foreach (var (inflow, fluxes, _) in inflows)
        {
            for (int k = inflow.Boundary.IndexFrom(start), last = inflow.Boundary.IndexFrom(end); k < last; k++)
            {
                var values = residual.Span(inflow.Offset + (long)k * layout.FaceLength, layout.FaceLength);
                int voxel = inflow.Boundary.Voxels[k];
                float aperture = inflow.Boundary.Aperture(k);
                mass[voxel] += aperture * (float)Blas1.Dot<T>(values, fluxes[0]);
                for (int m = 1; !force.IsEmpty && m < fluxes.Length; m++)
                    force[KineticModel.IndexOf(voxel, m)] += aperture * (float)Blas1.Dot<T>(values, fluxes[m]);
            }
        }
    }

    /// <summary>Collisions count only in the open part of a cut cell. Its wall's drift carries about its flux times u_w of momentum.</summary>
    [MethodImpl(Hot.Loop)]
    private void AddCutCells(NativeSpan<T> residual, NativeSpan<float> mass, NativeSpan<float> force, int start, int end)
    {
        var cuts = mesh.Cuts;
        float flowScale = (float)KineticModel.NormWeight(KineticModel.Flow(0));
        for (int cut = cuts.IndexFrom(start), last = cuts.IndexFrom(end); cut < last; cut++)
        {
            var (voxel, volume, wall, flux) = (cuts.Voxels[cut], cuts.Shapes[cut].Volume, layout.IndexOfWall(cut), CutFlux(cut));
            mass[voxel] = volume * mass[voxel] + flux * float.CreateTruncating(residual[wall]);
            if (force.IsEmpty)
                continue;
            force.As<Quad>()[voxel] *= Quad.All(volume);
            for (int moment = 1; moment < layout.WallMoments; moment++)
                force[KineticModel.IndexOf(voxel, moment)] += flux / flowScale * float.CreateTruncating(residual[wall + moment]);
        }
    }

    /// <summary>Both tables are by moment, then by a face's values.</summary>
    private sealed record Tables(StateLayout.Inflow Inflow, T[][] Fluxes, T[][] Equilibrium);
}
