namespace Porekin.Core.Multigrid;

/// <summary>An approximate inverse of a graph Laplacian: linear, symmetric and positive, so it suits conjugate gradients.</summary>
internal abstract class Multigrid<V>
    where V : unmanaged, IComponents<V>
{
    /// <summary>From this depth on, aggregates outgrow the smallest tiles.</summary>
    public const int TiledDepths = 3;

    private const int LargestDirect = 48;

    /// <summary>A level with no more nodes than this is solved in full by every rank.</summary>
    public static int ReplicatedBelow(int ranks) => Math.Max(3000, 16 * ranks);

    /// <summary><paramref name="scratch"/> may be freed afterwards, along with the leak and places of the matrix.</summary>
    public static Multigrid<V> Build(StoredLaplacian<V> matrix, Team team, Arena arena, Arena scratch, int depth = 0)
    {
        var world = matrix.Halo.World;
        double total = world.Sum(matrix.Count);
        if (world.Size > 1 && total <= ReplicatedBelow(world.Size))
            return new ReplicatedLevel<V>(matrix, team, arena, scratch, depth);
        if (total <= LargestDirect)
            return new DirectLevel<V>(matrix);
        return new SmoothedLevel<V>(
            depth < TiledDepths ? matrix : matrix with { Segments = [0, matrix.Count] },
            team,
            arena,
            scratch,
            depth
        );
    }

    /// <summary>Runs some cycles from zero. <paramref name="x"/> needs room for ghosts, which are left stale.</summary>
    public abstract void Solve(NativeSpan<V> b, NativeSpan<V> x, int cycles);
}
