namespace Porekin.Core.Memory;

/// <summary>The runtime does not see native memory, so it feels no need to give back what it no longer uses.</summary>
internal static class Garbage
{
    /// <summary>Less is not worth the pause.</summary>
    private const long Much = 48_000_000;

    /// <summary>What the last collection found in use.</summary>
    private static long left;

    /// <summary>Call before much native memory is taken.</summary>
    public static void Return()
    {
        if (Math.Max(GC.GetTotalMemory(forceFullCollection: false), GC.GetGCMemoryInfo().TotalCommittedBytes) > Much + left)
        {
            GC.Collect(GC.MaxGeneration, GCCollectionMode.Aggressive, blocking: true, compacting: true);
            left = GC.GetTotalMemory(forceFullCollection: false);
        }
    }
}
