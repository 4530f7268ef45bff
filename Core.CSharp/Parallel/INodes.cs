namespace Porekin.Core.Parallel;

/// <summary>How a field lies on a rank: the values that count in a sum over all ranks, then copies of others, then a zero.</summary>
internal interface INodes
{
    World World { get; }

    int Owned { get; }

    /// <summary>The index of the zero.</summary>
    int Missing { get; }

    int FieldLength { get; }

    /// <summary>Brings the copies up to date.</summary>
    void Exchange(NativeSpan<float> field);
}
