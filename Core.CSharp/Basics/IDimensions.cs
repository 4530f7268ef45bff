namespace Porekin.Core.Basics;

/// <summary>The number of dimensions as a type, so that the JIT compiles a loop once for each.</summary>
internal interface IDimensions
{
    static abstract int Count { get; }
}

internal readonly struct Two : IDimensions
{
    public static int Count => 2;
}

internal readonly struct Three : IDimensions
{
    public static int Count => 3;
}
