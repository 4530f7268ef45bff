namespace Porekin.Core.Sweep;

/// <summary>A transport sweep over all velocities, compiled for one precision, vector width, scheme, kind of wall and dimension.</summary>
internal abstract class Sweeper<T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    public static Sweeper<T> Create(StateLayout layout, Arena arena) =>
        layout.Chunks.VectorBits switch
        {
            512 => WithVectors<Lanes512<T>>(layout, arena),
            256 => WithVectors<Lanes256<T>>(layout, arena),
            _ => WithVectors<Lanes128<T>>(layout, arena),
        };

    public abstract WallEmission<T> Emission { get; }

    public abstract WrapExchange<T> Wraps { get; }

    /// <summary>Holds a sweep's reflections. Between sweeps it is free, and has room for a value for each voxel and ghost.</summary>
    public abstract NativeSpan<T> Scratch { get; }

    public abstract long ParcelBytes { get; }

    /// <summary>The types whose loops a sweep runs, so that they can be compiled ahead.</summary>
    public abstract Type[] LoopTypes { get; }

    /// <summary>
    /// Sweeps from <paramref name="state"/> under a density gradient. The change of each density and the new u are added
    /// to <paramref name="result"/>; the new inflows are written to it.
    /// </summary>
    public abstract void Sweep(NativeSpan<T> state, double gradient, NativeSpan<T> result);

    private static Sweeper<T> WithVectors<V>(StateLayout layout, Arena arena)
        where V : unmanaged, ILanes<V, T> =>
        (layout.Chunks.Width / V.Count) switch
        {
            1 => WithDimensions<V, OneVector>(layout, arena),
            2 => WithDimensions<V, Twice<OneVector>>(layout, arena),
            3 => WithDimensions<V, ThreeVectors>(layout, arena),
            4 => WithDimensions<V, Twice<Twice<OneVector>>>(layout, arena),
            6 => WithDimensions<V, Twice<ThreeVectors>>(layout, arena),
            _ => WithDimensions<V, Twice<Twice<Twice<OneVector>>>>(layout, arena),
        };

    private static Sweeper<T> WithDimensions<V, N>(StateLayout layout, Arena arena)
        where V : unmanaged, ILanes<V, T>
        where N : struct, IVectorCount =>
        layout.Mesh.Dimensions == 3 ? WithScheme<V, N, Three>(layout, arena) : WithScheme<V, N, Two>(layout, arena);

    private static Sweeper<T> WithScheme<V, N, D>(StateLayout layout, Arena arena)
        where V : unmanaged, ILanes<V, T>
        where N : struct, IVectorCount
        where D : struct, IDimensions =>
        layout.Discretisation.Scheme == Scheme.Upwind2 ? new Compiled<V, N, D, Upwind2Scheme<T, V, N, D>, VoxelWalls>(layout, arena)
        : layout.Mesh.Surface is null ? new Compiled<V, N, D, DiamondScheme<T, V, N, D>, VoxelWalls>(layout, arena)
        : layout.WallMoments == 1 ? new Compiled<V, N, D, DiamondScheme<T, V, N, D>, DiffuseCuts>(layout, arena)
        : new Compiled<V, N, D, DiamondScheme<T, V, N, D>, DriftingCuts>(layout, arena);

    private sealed class Compiled<V, N, D, S, W> : Sweeper<T>
        where V : unmanaged, ILanes<V, T>
        where N : struct, IVectorCount
        where D : struct, IDimensions
        where S : struct, IScheme<T, V>
        where W : struct, IWallKind
    {
        private readonly SweepPlan<T> plan;
        private readonly Pipeline pipeline;
        private readonly Action<int> reflect;

        public Compiled(StateLayout layout, Arena arena)
        {
            var mesh = layout.Mesh;
            plan = new SweepPlan<T>(layout, S.Memory, S.Coefficients, arena);
            Wraps = new WrapExchange<T>(layout, arena);
            int mostLines = mesh.Tiles.Select(tile => tile.LineCount).DefaultIfEmpty().Max();
            var threads = new ITileSweep[mesh.Team.Size];
            for (int thread = 0; thread < threads.Length; thread++)
                threads[thread] = new TileSweep<T, V, N, D, S, W>(plan, mostLines, arena);
            var schedule = new Schedule(mesh.Frame, mesh.Box, mesh.Tiling, layout.Chunks.Count, layout.Reflections);
            pipeline = new Pipeline(mesh, schedule, plan.LineBytes, threads, arena);
            int FirstCut(int thread) => (int)((long)mesh.Cuts.Count * thread / mesh.Team.Size);
            reflect = thread => plan.Emission.Reflect(plan.Input, plan.Output, FirstCut(thread), FirstCut(thread + 1));
        }

        public override WallEmission<T> Emission => plan.Emission;

        public override WrapExchange<T> Wraps { get; }

        public override NativeSpan<T> Scratch => plan.Scratch;

        public override long ParcelBytes => pipeline.ParcelBytes;

        public override Type[] LoopTypes =>
            [
                typeof(TileSweep<T, V, N, D, S, W>),
                typeof(Pipeline),
                .. W.CutsCells ? [typeof(CutCellBatch<T, D, W>), typeof(CutCellKernel<T, V, N, D, W>)] : Type.EmptyTypes,
            ];

        public override void Sweep(NativeSpan<T> state, double gradient, NativeSpan<T> result)
        {
            (plan.Input, plan.Gradient, plan.Output) = (state, gradient, result);
            pipeline.Run();
            Wraps.Swap(result);
            if (W.CutsCells)
                plan.Layout.Mesh.Team.Run(reflect);
        }
    }
}
