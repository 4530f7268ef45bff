namespace Porekin.Core.Sweep;

/// <summary>A transport sweep over all velocities, compiled for one precision, vector width, scheme, kind of wall and dimension.</summary>
internal abstract class Sweeper<T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    public static Sweeper<T> Create(StateLayout layout, Arena arena) =>
        layout.Chunks.VectorBits switch
        {
            512 => WithDimensions<Lanes512<T>>(layout, arena),
            256 => WithDimensions<Lanes256<T>>(layout, arena),
            _ => WithDimensions<Lanes128<T>>(layout, arena),
        };

    public abstract WallEmission<T> Emission { get; }

    public abstract WrapExchange<T> Wraps { get; }

    /// <summary>Holds a sweep's reflections. Between sweeps it is free, and has room for a value for each voxel.</summary>
    public abstract NativeSpan<T> Scratch { get; }

    /// <summary>The types whose loops a sweep runs, so that they can be compiled ahead.</summary>
    public abstract Type[] LoopTypes { get; }

    /// <summary>
    /// Sweeps from <paramref name="state"/> under a density gradient. The change of each density and the new u are added
    /// to <paramref name="result"/>; the new inflows are written to it.
    /// </summary>
    public abstract void Sweep(NativeSpan<T> state, double gradient, NativeSpan<T> result);

    private static Sweeper<T> WithDimensions<V>(StateLayout layout, Arena arena)
        where V : struct, ILanes<V, T> =>
        layout.Mesh.Dimensions == 3 ? WithScheme<V, Three>(layout, arena) : WithScheme<V, Two>(layout, arena);

    private static Sweeper<T> WithScheme<V, D>(StateLayout layout, Arena arena)
        where V : struct, ILanes<V, T>
        where D : struct, IDimensions =>
        layout.Discretisation.Scheme == Scheme.Upwind2 ? new Compiled<V, D, Upwind2Scheme<T, V, D>, VoxelWalls>(layout, arena)
        : layout.Mesh.Surface is null ? new Compiled<V, D, DiamondScheme<T, V, D>, VoxelWalls>(layout, arena)
        : layout.WallMoments == 1 ? new Compiled<V, D, DiamondScheme<T, V, D>, DiffuseCuts>(layout, arena)
        : new Compiled<V, D, DiamondScheme<T, V, D>, DriftingCuts>(layout, arena);

    private sealed class Compiled<V, D, S, W> : Sweeper<T>
        where V : struct, ILanes<V, T>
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
                threads[thread] = new TileSweep<T, V, D, S, W>(plan, mostLines, arena);
            pipeline = new Pipeline(mesh, layout.Chunks.Count, plan.LineBytes, threads, arena);
            int FirstCut(int thread) => (int)((long)mesh.Cuts.Count * thread / mesh.Team.Size);
            reflect = thread => plan.Emission.Reflect(plan.Input, plan.Output, FirstCut(thread), FirstCut(thread + 1));
        }

        public override WallEmission<T> Emission => plan.Emission;

        public override WrapExchange<T> Wraps { get; }

        public override NativeSpan<T> Scratch => plan.Scratch;

        public override Type[] LoopTypes =>
            [
                typeof(TileSweep<T, V, D, S, W>),
                typeof(Pipeline),
                .. W.CutsCells ? [typeof(CutCellKernel<T, V, D, W>)] : Type.EmptyTypes,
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
