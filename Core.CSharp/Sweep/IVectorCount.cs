namespace Porekin.Core.Sweep;

/// <summary>The number of vectors in a chunk as a type, so that the loops over them are unrolled and every address is a constant offset.</summary>
internal interface IVectorCount
{
    static abstract int Count { get; }
}

internal readonly struct OneVector : IVectorCount
{
    public static int Count => 1;
}

internal readonly struct ThreeVectors : IVectorCount
{
    public static int Count => 3;
}

internal readonly struct Twice<N> : IVectorCount
    where N : struct, IVectorCount
{
    public static int Count
    {
        [MethodImpl(Hot.Inline)]
        get => 2 * N.Count;
    }
}
