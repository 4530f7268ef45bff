using Porekin.Core.Solving;

namespace Porekin.Core.Continuum;

/// <summary>
/// A continuum meets the matrix in its cells: what crosses a wall is a source in the cell beside it. <paramref name="sign"/> is that of
/// a gain of mass in the residual.
/// </summary>
internal sealed class CellSide<T>(DiscreteSystem<T> system, PoreMesh mesh, int stride, int sign) : IPoreSide<T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    public DiscreteSystem<T> System => system;

    public int Stride => stride;

    public double UnitResidual => 1;

    public Mouths MouthsOf(MatrixMesh matrix, Arena arena) => Mouths.AtCells(matrix, arena);

    public void ReadSites(NativeSpan<T> x, NativeSpan<double> pressures) =>
        mesh.Team.For(mesh.Count, [MethodImpl(Hot.Loop)] (start, end) =>
        {
            for (long i = start; i < end; i++)
                pressures[i] = double.CreateTruncating(x[stride * i]);
        });

    public void AddGains(NativeSpan<T> residual, NativeSpan<double> gains, double factor) =>
        mesh.Team.For(mesh.Count, [MethodImpl(Hot.Loop)] (start, end) =>
        {
            for (long i = start; i < end; i++)
                residual[stride * i] += T.CreateTruncating(sign * factor * gains[i]);
        });

    public void ReadMass(NativeSpan<T> residual, NativeSpan<float> mass) =>
        mesh.Team.For(mesh.Count, [MethodImpl(Hot.Loop)] (start, end) =>
        {
            for (long i = start; i < end; i++)
                mass[i] = sign * float.CreateTruncating(residual[stride * i]);
        });

    public void SetAtRest(NativeSpan<T> x, NativeSpan<double> pressures) =>
        mesh.Team.For(mesh.Count, [MethodImpl(Hot.Loop)] (start, end) =>
        {
            for (long i = start; i < end; i++)
                x[stride * i] = T.CreateTruncating(pressures[i]);
        });
}
