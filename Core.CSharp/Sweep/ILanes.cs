namespace Porekin.Core.Sweep;

/// <summary>A SIMD vector of velocities. The sweep is written against this, and the JIT compiles it for each width.</summary>
internal unsafe interface ILanes<TSelf, T>
    where TSelf : unmanaged, ILanes<TSelf, T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    static abstract int Count { get; }

    static abstract TSelf operator +(TSelf a, TSelf b);

    static abstract TSelf operator -(TSelf a, TSelf b);

    static abstract TSelf operator *(TSelf a, TSelf b);

    static abstract TSelf operator /(TSelf a, TSelf b);

    static abstract TSelf All(T value);

    static abstract TSelf Max(TSelf a, TSelf b);

    static abstract TSelf Load(T* source);

    /// <summary>a·b + c, fused where the processor can.</summary>
    static abstract TSelf MultiplyAdd(TSelf a, TSelf b, TSelf c);

    /// <summary>The JIT folds a load into the instruction only when it sees the pointer, hence these two.</summary>
    static abstract TSelf MultiplyAdd(TSelf a, T* b, TSelf c);

    static abstract TSelf MultiplyAdd(TSelf a, TSelf b, T* c);

    /// <summary>Adds the lane sum of each of four vectors, times its sign, to four consecutive numbers.</summary>
    static abstract void AddSums(TSelf a, TSelf b, TSelf c, TSelf d, T* signs, T* totals);

    T First { get; }

    void Store(T* target);

    T Sum();
}
