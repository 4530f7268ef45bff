namespace Porekin.Core.Basics;

/// <summary>JIT hints. A run is too short to wait for tiered compilation to find the loops that matter.</summary>
internal static class Hot
{
    public const MethodImplOptions Loop = MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining;
    public const MethodImplOptions Inline = MethodImplOptions.AggressiveInlining;
}
